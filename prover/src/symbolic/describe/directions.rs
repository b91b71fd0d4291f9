//! Forms over slots that may be worth a bound.

use crate::symbolic::arithmetic::Facts;
use crate::symbolic::arithmetic::forms::{FormExt, Images, as_atom, degree};
use mast_cert::symbolic::{Atom, Form};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

/// Beyond this many atoms, pairs of them are not compared.
const MOST_PAIRED: usize = 10;
/// Unknowns from here on stand for slots while both are in one form.
const APART: u32 = 1 << 30;

/// The rows of the facts, said of the slots as far as they can be. `coordinates` are reduced.
pub fn of_rows(facts: &Facts, atoms: &[Atom], coordinates: &[Form]) -> Limited<Vec<Form>> {
    let mut rows: Vec<_> = facts.rows().cloned().collect();
    let (mut coordinates, mut back) = (coordinates.to_vec(), Images::new());
    for (n, slot) in atoms.iter().enumerate() {
        let apart = Atom(slot.0 + APART, slot.1);
        back.insert(apart, Form::atom(*slot));
        let own = coordinates[n].clone();
        // The oldest atom is the one that the guards were about; a newer one is a step taken since.
        let linear = own.varying().iter().filter_map(|term| as_atom(&term.0));
        let mut solvable =
            linear.filter(|it| it.0 < APART).filter_map(|it| Some((it, own.slope(it)?)));
        let Some((atom, slope)) = solvable.next() else { continue };
        let gap = Form::atom(apart).minus(&own)?.scaled(&Num::ONE.over(&slope)?)?;
        let value = Form::atom(atom).plus(&gap)?;
        for form in rows.iter_mut().chain(&mut coordinates[n + 1..]) {
            if form.atoms().any(|it| it == atom) {
                *form = form.replace(atom, &value)?;
            }
        }
    }
    let mut found = Vec::new();
    for mut row in rows {
        row.0.retain(|(it, _)| it.iter().all(|power| power.0.0 >= APART));
        if !row.varying().is_empty() && row.0.iter().all(|term| degree(&term.0) <= 2) {
            found.push(row.at(&back)?.direction()?);
        }
    }
    Ok(found)
}

/// Each of `own`, and its differences with the others and with those `inherited`, either way round.
pub fn simple(inherited: &[Atom], own: &[Atom], compares_inherited: bool) -> Limited<Vec<Form>> {
    let sum =
        |atoms: &[Atom]| atoms.iter().try_fold(Form::ZERO, |sum, it| sum.plus(&Form::atom(*it)));
    let all = [inherited, own].concat();
    let first = if compares_inherited { 0 } else { inherited.len() };
    let mut found: Vec<_> = all[first..].iter().map(|atom| Form::atom(*atom)).collect();
    if all.len() <= MOST_PAIRED {
        for (n, atom) in all.iter().enumerate().skip(first) {
            for earlier in &all[..n] {
                found.push(Form::atom(*atom).minus(&Form::atom(*earlier))?);
            }
        }
    }
    let mut both = Vec::new();
    for form in found {
        both.extend([form.negated()?, form].into_iter().rev());
    }
    // A result is often no larger than its arguments together, and parts no larger than the whole.
    let measured =
        |atoms: &[Atom]| atoms.iter().filter(|it| it.1.is_some()).copied().collect::<Vec<_>>();
    for (wholes, parts) in
        [(measured(inherited), measured(own)), (inherited.to_vec(), own.to_vec())]
    {
        if !wholes.is_empty() && !parts.is_empty() {
            both.push(sum(&wholes)?.minus(&sum(&parts)?)?);
        }
    }
    Ok(both)
}
