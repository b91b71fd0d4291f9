//! Bounds on the expected number of calls, and on the expected result.

use super::Arguments;
use super::ledger::{Ledger, Terms};
use super::relevance::Relevance;
use crate::linear::{Domain, Solution};
use crate::symbolic::arithmetic::forms::{degree, monomials};
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, StateId, System};
use mast_cert::symbolic::{Atom, Form, Piece};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

const HIGHEST_DEGREE: u32 = 3;

pub enum Target<'a> {
    AtMost(&'a Form),
    /// The least polynomial in these atoms that has no negative coefficient, up to a degree.
    Least(&'a [Atom], u32),
    /// Any quadratic one.
    Finite,
}

/// Adds a bound for the root, on calls or else on its result. Returns its number, and the form that it shows.
pub fn bound(
    system: &System,
    root: StateId,
    (counts_calls, target): (bool, &Target),
    is_thorough: bool,
    arguments: &mut Arguments,
) -> Limited<Option<(u32, Form)>> {
    let mut nodes = system.states.iter().flat_map(|state| &state.nodes);
    if counts_calls && nodes.any(|node| matches!(node.kind, Kind::Call(None, _))) {
        return Ok(None);
    }
    let relevance = Relevance::new(system, &[root][..usize::from(!counts_calls)])?;
    let (degrees, mut bases) = match target {
        Target::Least(_, highest) => (1..=HIGHEST_DEGREE.min(*highest), Vec::new()),
        Target::Finite => (2..=2, Vec::new()),
        Target::AtMost(most) => {
            let least = most.0.iter().map(|term| degree(&term.0)).fold(0, u32::max);
            let bases = most.powers().map(|power| power.2.clone()).filter(|it| *it != Num::ONE);
            let degree = (least.max(1) + u32::from(is_thorough)).min(HIGHEST_DEGREE + 1);
            (if is_thorough { degree } else { least.min(degree) }..=degree, bases.collect())
        }
    };
    bases.sort();
    bases.dedup();
    for degree in degrees {
        let terms = Terms {
            degree,
            bases: bases.clone(),
            counts_calls,
            uses_bounds: true,
            odds: arguments.pools.odds.clone(),
        };
        let mut ledger = Ledger::new(system, &relevance, None, terms);
        let sheet = ledger.open(root, !counts_calls);
        if !counts_calls {
            // The result itself is the least that will do.
            for (end, case) in ledger.sheets[sheet].ends.iter_mut().zip(&system.states[root].cases)
            {
                let [Piece::Number(result)] = &case.result[..] else { return Ok(None) };
                *end = Template::fixed(result.clone());
            }
        }
        ledger.draw_up()?;
        let (most, objective) = match target {
            Target::AtMost(most) => (Template::fixed(Form::clone(most)), Vec::new()),
            Target::Least(atoms, _) => cheapest(&mut ledger, atoms, degree)?,
            Target::Finite => (ledger.sheets[sheet].start.clone(), Vec::new()),
        };
        let slack = most.clone().minus(&ledger.sheets[sheet].start)?;
        require(&mut ledger.program, system.states[root].facts(), &slack)?;
        if let Solution::Optimal(point) = ledger.program.minimise(&objective)? {
            let first = arguments.pools.bounds.len();
            arguments.pools.bounds.extend(ledger.accounts(&point, first as i64)?);
            return Ok(Some((first as u32, most.solved(&point)?)));
        }
    }
    Ok(None)
}

/// A polynomial, and costs by which each degree far outweighs those below.
fn cheapest(
    ledger: &mut Ledger,
    atoms: &[Atom],
    most: u32,
) -> Limited<(Template, Vec<(usize, Num)>)> {
    let polynomial =
        Template::over(&mut ledger.program, monomials(atoms, most), Domain::NonNegative);
    let cost = |(variable, form): (Option<usize>, &Form)| {
        Some((variable?, Num::int(1 << (20 * degree(&form.0[0].0)))))
    };
    let costs = polynomial.parts().filter_map(cost).collect();
    Ok((polynomial, costs))
}
