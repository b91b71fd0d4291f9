//! Changes that would get a claim proved. Each is checked by proving the changed program.

use super::case::Case;
use super::diagnostic::{Edit, Help, clipped, edited};
use super::odds::{self, Arm, Odds};
use super::{places, trial};
use crate::symbolic::Search;
use crate::typing;
use mast_syntax::term::Named;
use mast_syntax::{Families, Num, Source, Span, lexer, limits};
use mast_verify::verdict::Rules;
use std::cell::Cell;

/// For one changed program by each calculus, and for all that are tried on behalf of one claim.
const TYPING_WORK: u64 = 300_000;
const SYMBOLIC_WORK: u64 = 900_000;
const SEARCH_WORK: u64 = 5_000_000;
const MOST_PLACES: usize = 8;
/// The largest weight or denominator that is tried.
const LARGEST: i64 = 1 << 24;

pub struct Mender<'a> {
    case: &'a Case<'a>,
    /// A call that hangs. While it still does, no proof is looked for.
    hanging: Option<&'a str>,
    /// The work for each calculus. After one success the others are expected to be like it.
    work: Cell<Option<[u64; 2]>>,
}

/// A number, as it is written, and the edits that put it in.
type Setting = (String, Vec<Edit>);

/// A numerator and a denominator.
type Fraction = [i64; 2];

fn toward([a, b]: Fraction, steps: i64, [c, d]: Fraction) -> Fraction {
    [a + steps * c, b + steps * d]
}

/// The least number up to `most` that passes, if those above it pass too.
fn least(most: i64, passes: impl Fn(i64) -> bool) -> Option<i64> {
    if most < 1 || !passes(most) {
        return None;
    }
    let (mut failing, mut passing) = (0, most);
    while passing - failing > 1 {
        // Small answers are the usual ones.
        let next = (2 * failing + 1).min((failing + passing) / 2);
        *(if passes(next) { &mut passing } else { &mut failing }) = next;
    }
    Some(passing)
}

/// Walks the Stern–Brocot tree to a simple fraction near the border between `bad` and `good`.
fn border(
    mut bad: Fraction,
    mut good: Fraction,
    passes: impl Fn(Fraction) -> bool,
) -> Option<Fraction> {
    const TURNS: usize = 4;
    let mut best = None;
    for _ in 0..TURNS {
        let room = |from: Fraction, to: Fraction| (LARGEST - from[1]) / to[1];
        let Some(steps) = least(room(bad, good), |n| passes(toward(bad, n, good))) else {
            return best;
        };
        (bad, good) = (toward(bad, steps - 1, good), toward(bad, steps, good));
        let Some(steps) = least(room(good, bad), |n| !passes(toward(good, n, bad))) else {
            return Some(good);
        };
        (good, bad) = (toward(good, steps - 1, bad), toward(good, steps, bad));
        best = Some(good);
    }
    best
}

impl<'a> Mender<'a> {
    pub fn new(case: &'a Case<'a>, hanging: Option<&'a str>) -> Mender<'a> {
        Mender { case, hanging, work: Cell::new(None) }
    }

    pub fn proves(&self, edits: &[Edit]) -> bool {
        let (text, known) = (edited(self.case.text, edits), self.work.get());
        if known.is_none() && self.hanging.is_some_and(|call| trial::hangs(&text, call)) {
            return false;
        }
        let provers = [Self::by_typing, Self::symbolically];
        (0..2).any(|n| {
            let work = known.unwrap_or([TYPING_WORK, SYMBOLIC_WORK])[n];
            let Some(Ok(source)) = (work > 0).then(|| mast_syntax::read(&text)) else {
                return false;
            };
            let before = limits::work_left();
            let is_proved = limits::with_work(work, || provers[n](self, source));
            if is_proved && known.is_none() {
                let mut next = [0; 2];
                next[n] = 3 * (before - limits::work_left()) + 20_000;
                self.work.set(Some(next));
            }
            is_proved
        })
    }

    fn by_typing(&self, mut source: Source) -> bool {
        let rules = self.case.rules;
        let Some(claim) = self.case.of_def().filter(|_| rules != Rules::Symbolic) else {
            return false;
        };
        // An earlier sig may be what this claim's proof is guided by.
        let is_earlier = |def: Named| def.0 < claim.def.0;
        source.claims.retain(|it| it.def == claim.def || it.sig.is_some() && is_earlier(it.def));
        typing::prove_under(&mut source, rules, drop).claims.pop().is_some_and(|it| it.is_ok())
    }

    fn symbolically(&self, source: Source) -> bool {
        self.case.rules.allow(Families::SYMBOLIC)
            && Search::new(&source).prove(self.case.number as u32, || ()).is_ok()
    }

    fn is_critical(&self, edits: &[Edit]) -> Option<bool> {
        let source = mast_syntax::read(&edited(self.case.text, edits)).ok()?;
        let prove = || Search::new(&source).prove(self.case.number as u32, || ());
        limits::with_work(SYMBOLIC_WORK, prove).ok().map(|it| it.is_critical)
    }

    /// The least change, or the next one if the least leaves a walk or a tree exactly critical.
    fn offer(&self, words: impl Fn(&str) -> String, least: Setting, next: Option<Setting>) -> Help {
        let is_better = |(_, edits): &Setting| {
            self.is_critical(&least.1) == Some(true)
                && self.is_critical(edits) == Some(false)
                && self.proves(edits)
        };
        match next.filter(is_better) {
            Some((number, edits)) => {
                let caveat = "but then its mean running time may be infinite";
                let message =
                    format!("with {} it is proved; with {} too, {caveat}", words(&number), least.0);
                Help { message, edits }
            }
            None => {
                Help { message: format!("with {} it is proved", words(&least.0)), edits: least.1 }
            }
        }
    }

    /// A change to one probability or weight that the claim uses. Those nearest to a place come first.
    pub fn odds(&self, near: Span) -> Option<Help> {
        let program = &self.case.source.program;
        let mut all = odds::all(&lexer::tokens(self.case.text).ok()?);
        let used = places::reached(program, [self.case.function()]);
        let home = |at: usize| {
            program.defs.iter().map(|def| places::start(program, def)).filter(|it| *it <= at).max()
        };
        all.retain(|odds| {
            used.iter().any(|def| Some(places::start(program, def)) == home(odds.start()))
        });
        all.sort_by_key(|odds| {
            (home(odds.start()) != home(near.start), near.start.abs_diff(odds.start()))
        });
        limits::with_work(SEARCH_WORK, || {
            all.iter().take(MOST_PLACES).find_map(|odds| match odds {
                Odds::Probability(span, p) => self.probability(*span, p),
                Odds::Threshold(span, written, range) => self.threshold(*span, *written, *range),
                Odds::Weights(arms, rewriting) => self.weight(arms, rewriting),
            })
        })
    }

    fn probability(&self, span: Span, written: &Num) -> Option<Help> {
        let setting = |[top, bottom]: Fraction| {
            let number = format!("{top}/{bottom}");
            let is_bare = span.start == span.end;
            (number.clone(), vec![(span, if is_bare { format!("[{number}]") } else { number })])
        };
        [([0, 1], [1, 1], true), ([1, 1], [0, 1], false)].into_iter().find_map(
            |(bad, good, raised)| {
                let passes = |fraction @ [top, bottom]: Fraction| {
                    let p = Num::int(top).over(&Num::int(bottom));
                    p.is_ok_and(|p| p != *written && (p > *written) == raised)
                        && self.proves(&setting(fraction).1)
                };
                let best = border(bad, good, passes)?;
                let words = |number: &str| format!("probability {number} here");
                Some(self.offer(words, setting(best), Some(setting(toward(good, 2, best)))))
            },
        )
    }

    fn threshold(&self, span: Span, written: i64, [low, high]: [i64; 2]) -> Option<Help> {
        [(1, high - written), (-1, written - low)].into_iter().find_map(|(way, room)| {
            let setting = |steps: i64| {
                let number = (written + way * steps).to_string();
                (number.clone(), vec![(span, number)])
            };
            let steps = least(room, |steps| self.proves(&setting(steps).1))?;
            let next = (steps < room).then(|| setting(steps + 1));
            Some(self.offer(|number| format!("{number} here"), setting(steps), next))
        })
    }

    /// The least rise of one arm's weight. Fractions become whole weights first.
    fn weight(&self, arms: &[Arm], rewriting: &[Edit]) -> Option<Help> {
        let mut whole: Vec<Num> = arms.iter().map(|arm| arm.weight.clone()).collect();
        while let Some(fraction) = whole.iter().find(|weight| !weight.is_integer()) {
            let scale = Num::from_big(fraction.parts().1, 1.into()).ok()?;
            whole = whole.iter().map(|weight| weight.times(&scale).ok()).collect::<Option<_>>()?;
        }
        let whole: Vec<i64> = whole.iter().map(Num::to_i64).collect::<Option<_>>()?;
        let text = self.case.text;
        let setting = |raised: usize, rise: i64| -> Setting {
            let weight = |n: usize| whole[n].saturating_add(if n == raised { rise } else { 0 });
            let mut edits: Vec<Edit> =
                (0..arms.len()).map(|n| arms[n].weighing(weight(n))).collect();
            edits.retain(|(span, new)| text[span.start..span.end] != *new);
            edits.extend_from_slice(rewriting);
            edits.sort_by_key(|(span, _)| span.start);
            (weight(raised).to_string(), edits)
        };
        let mut best = None;
        for arm in 0..arms.len().min(2 * MOST_PLACES) {
            let most = best.map_or(LARGEST, |(rise, _)| rise - 1);
            let rise = least(most, |rise| self.proves(&setting(arm, rise).1));
            best = rise.map(|rise| (rise, arm)).or(best);
        }
        let (rise, arm) = best?;
        let body = &text[arms[arm].body.start..arms[arm].body.end];
        let body = clipped(body.lines().next()?.trim_end(), 32);
        let words = |number: &str| format!("weight {number} on `{body}`");
        Some(self.offer(words, setting(arm, rise), Some(setting(arm, rise + 1))))
    }
}
