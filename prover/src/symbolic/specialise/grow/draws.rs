//! Draws. A test of the drawn value becomes a cut of the draw, so that its two sides have odds.

use super::{Grower, NO_ENUMERATION, Path, Piece};
use crate::symbolic::arithmetic::forms::{FormExt, degree, floor, number};
use crate::symbolic::specialise::halt::{Halt, Run};
use crate::symbolic::specialise::machine::Focus;
use crate::symbolic::system::Kind;
use mast_cert::symbolic::{Atom, Branch, Form, Monomial, Sort, Unknown};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

/// A draw too wide to enumerate has its two ends apart, and so many even pieces.
const EVEN_PIECES: i64 = 8;
/// The greatest `a` for which an exit with odds `1/(a·n)` after `n` rounds is in reach.
const SET_ASIDE: i64 = 10_000;

impl Grower<'_, '_, '_> {
    pub(super) fn draw(&mut self, path: &Path, bound: Form) -> Run<()> {
        let (width, drawn) =
            (path.scope.facts.constant(&bound)?, path.scope.sorts.len() as Unknown);
        let inner = if path.cuts.is_empty() {
            self.first_cuts(path, &bound, &width)?
        } else {
            path.cuts.clone()
        };
        let mut cuts = [&[Form::ZERO], &inner[..], &[bound]].concat();
        let (at, nat) = (self.push(path, Branch::Coin, Kind::Any)?, self.sorts.add(Sort::Nat)?);
        let mut piece = 0;
        while let Some([low, high]) = cuts.get(piece..piece + 2) {
            let (mut fresh, last) = (self.sorts.fresh(drawn as usize, &[nat])?.0, high.offset(-1)?);
            fresh.hypotheses = vec![number(drawn).minus(low)?, last.minus(&number(drawn))?];
            let value = if last == *low { low.clone() } else { number(drawn) };
            let mut below = path.below(fresh, Some(Focus::Value(value.into())))?;
            let (ends, above) = ([low.clone(), high.clone()], path.scope.clone());
            below.pieces.push_front_mut(Piece { drawn, ends, is_fixed: width.is_some(), above });
            let mark = self.nodes.len();
            match self.child(at, below) {
                Err(Halt::Cut(unknown, cut)) if unknown == drawn => {
                    self.nodes.truncate(mark);
                    for gap in [cut.minus(low)?, high.minus(&cut)?] {
                        if !path.scope.facts.entails(&gap)? {
                            self.nodes.truncate(at);
                            let test = path.scope.facts.reduce(&gap)?.tightened()?;
                            return self.test(
                                &Path { cuts: cuts[1..cuts.len() - 1].to_vec(), ..path.clone() },
                                test,
                            );
                        }
                    }
                    cuts.insert(piece + 1, cut);
                }
                other => piece += other.map(|()| 1)?,
            }
        }
        self.nodes[at].given.2 = Branch::Draw(cuts[1..cuts.len() - 1].to_vec());
        self.nodes[at].kind = Kind::Draw(cuts);
        Ok(())
    }

    fn first_cuts(&self, path: &Path, bound: &Form, width: &Option<Num>) -> Run<Vec<Form>> {
        if self.table.strategy.sets_aside && width.is_none() {
            let few = set_aside(bound)?;
            if !path.scope.facts.entails(&few.minus(bound)?)? {
                path.scope.establish(&few)?;
                return path.scope.establish(&bound.minus(&few)?.offset(-1)?).map(|()| vec![few]);
            }
        }
        let most = self.table.strategy.enumerates;
        if most == 0 || self.grain.coarseness >= NO_ENUMERATION {
            return Ok(Vec::new());
        }
        let mut cuts = vec![Form::int(1)];
        match width.as_ref().map(|it| (it, it.to_i64())) {
            Some((_, Some(count))) if count <= most.max(2 * EVEN_PIECES) => {
                return Ok((1..count).map(Form::int).collect());
            }
            Some((width, _)) => {
                for n in 1..EVEN_PIECES {
                    cuts.push(Form::constant(floor(
                        &width.times(&Num::int(n))?.over(&Num::int(EVEN_PIECES))?,
                    )?));
                }
            }
            None if !path.scope.facts.entails(&bound.offset(-2)?)? => return Ok(cuts),
            None => {}
        }
        cuts.push(bound.offset(-1)?);
        Ok(cuts)
    }
}

/// A large multiple of a form that is one degree below the bound.
///
/// An exit with odds `1/(2·n)` has no polynomial potential. But a loop that draws one of these values
/// again and again also meets the exit, and with the odds of these a line will do.
fn set_aside(bound: &Form) -> Limited<Form> {
    let lowered = |(whole, _): &(Monomial, Num)| {
        let mut rest = whole.clone();
        rest[0].1 = rest[0].1.saturating_sub(1);
        rest.retain(|power| power.1 > 0);
        (rest, Num::int(SET_ASIDE))
    };
    let products = bound.varying().iter().filter(|term| degree(&term.0) > 1);
    Form::of_terms(products.map(lowered).collect())?.offset(SET_ASIDE)
}

/// Halts, for the draw to be cut, if that is the better way to decide a reduced test.
pub(super) fn cut_for(path: &Path, test: &Form, operands: &[Form], always: bool) -> Run<()> {
    let Some(newest) = test.atoms().map(|atom| atom.0).max() else { return Ok(()) };
    let Some(piece) = path.pieces.iter().find(|piece| piece.drawn == newest) else { return Ok(()) };
    let drawn = number(newest);
    let Some(cut) = test.threshold(Atom(newest, None))? else { return Ok(()) };
    // A step of a walk is also tested, after it is taken; a cut there would only raise the degree.
    let is_compared = operands.iter().any(|it| it.varying() == drawn.varying());
    if !always && piece.is_fixed && !is_compared && cut.as_constant().is_none() {
        return Ok(());
    }
    let [low, high] = &piece.ends;
    if piece.above.facts.entails(&low.minus(&cut)?)?
        || piece.above.facts.entails(&cut.minus(high)?)?
    {
        return Ok(());
    }
    Err(Halt::Cut(newest, cut))
}
