//! Changes that would get a claim proved. Each is checked by proving the changed program.

use super::diagnostic::{Edit, Help, clipped, edited};
use super::odds::{self, Odds};
use crate::typing;
use mast_syntax::limits;
use mast_syntax::term::Named;
use mast_syntax::{Num, Span, lexer};

/// For one changed program, and for all that are tried on behalf of one claim.
const TRIAL_WORK: u64 = 300_000;
const SEARCH_WORK: u64 = 4_000_000;
const MOST_PLACES: usize = 8;
/// The largest weight or denominator that is tried.
const LARGEST: i64 = 1 << 24;

pub struct Mender<'a> {
    pub text: &'a str,
    pub claim: Named,
    pub core_only: bool,
}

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
/// Also says whether it is on the border.
fn border(
    mut bad: Fraction,
    mut good: Fraction,
    passes: impl Fn(Fraction) -> bool,
) -> Option<(Fraction, bool)> {
    const TURNS: usize = 4;
    let mut best = None;
    for _ in 0..TURNS {
        let room = |from: Fraction, to: Fraction| (LARGEST - from[1]) / to[1];
        let Some(steps) = least(room(bad, good), |n| passes(toward(bad, n, good))) else {
            return best.map(|best| (best, true));
        };
        (bad, good) = (toward(bad, steps - 1, good), toward(bad, steps, good));
        let Some(steps) = least(room(good, bad), |n| !passes(toward(good, n, bad))) else {
            return Some((good, false));
        };
        (good, bad) = (toward(good, steps - 1, bad), toward(good, steps, bad));
        best = Some(good);
    }
    best.map(|best| (best, false))
}

impl Mender<'_> {
    pub fn proves(&self, edits: &[Edit]) -> bool {
        limits::with_work(TRIAL_WORK, || {
            let Ok(mut source) = mast_syntax::read(&edited(self.text, edits)) else { return false };
            // An earlier sig may be what this claim's proof is guided by.
            let is_earlier = |def: Named| def.0 < self.claim.0;
            source
                .claims
                .retain(|it| it.def == self.claim || it.sig.is_some() && is_earlier(it.def));
            typing::prove(&mut source, self.core_only, drop)
                .claims
                .pop()
                .is_some_and(|it| it.is_ok())
        })
    }

    /// A change to one probability or weight. Those that lie within `near` are tried first.
    pub fn odds(&self, near: Span) -> Option<Help> {
        let mut places = odds::all(&lexer::tokens(self.text).ok()?);
        let start = |odds: &Odds| match odds {
            Odds::Probability(span, _) => span.start,
            Odds::Weights(arms) => arms.first().map_or(0, |arm| arm.0.start),
        };
        places.retain(|odds| start(odds) <= near.end);
        places.sort_by_key(|odds| near.start.saturating_sub(start(odds)));
        limits::with_work(SEARCH_WORK, || {
            places.iter().take(MOST_PLACES).find_map(|odds| match odds {
                Odds::Probability(span, p) => self.probability(*span, p),
                Odds::Weights(arms) => self.weight(arms),
            })
        })
    }

    fn probability(&self, span: Span, written: &Num) -> Option<Help> {
        let edits = |[top, bottom]: Fraction| {
            let is_bare = span.start == span.end;
            vec![(
                span,
                if is_bare { format!("[{top}/{bottom}]") } else { format!("{top}/{bottom}") },
            )]
        };
        let directions = [([0, 1], [1, 1], "at least", true), ([1, 1], [0, 1], "at most", false)];
        directions.into_iter().find_map(|(bad, good, bound, raised)| {
            let passes = |fraction @ [top, bottom]: Fraction| {
                let p = Num::int(top).over(&Num::int(bottom));
                p.is_ok_and(|p| p != *written && (p > *written) == raised)
                    && self.proves(&edits(fraction))
            };
            let (best @ [top, bottom], exact) = border(bad, good, passes)?;
            let exact = exact && limits::spend(0).is_ok();
            let bound = if exact { format!("{bound} ") } else { String::new() };
            let message = format!("it ends if this probability is {bound}{top}/{bottom}");
            Some(Help { message, edits: edits(best) })
        })
    }

    /// The least rise of one arm's weight. Fractions become whole weights first.
    fn weight(&self, arms: &[(Span, Num, Span)]) -> Option<Help> {
        let mut whole: Vec<Num> = arms.iter().map(|(_, weight, _)| weight.clone()).collect();
        while let Some(fraction) = whole.iter().find(|weight| !weight.is_integer()) {
            let scale = Num::from_big(fraction.parts().1, 1.into()).ok()?;
            whole = whole.iter().map(|weight| weight.times(&scale).ok()).collect::<Option<_>>()?;
        }
        let whole: Vec<i64> = whole.iter().map(Num::to_i64).collect::<Option<_>>()?;
        let edits = |raised: usize, rise: i64| -> Vec<Edit> {
            let weight = |n: usize| whole[n].saturating_add(if n == raised { rise } else { 0 });
            let changed = (0..arms.len()).filter(|n| Num::int(weight(*n)) != arms[*n].1);
            changed.map(|n| (arms[n].0, weight(n).to_string())).collect()
        };
        let mut best = None;
        for arm in 0..arms.len().min(2 * MOST_PLACES) {
            let most = best.map_or(LARGEST, |(rise, _)| rise - 1);
            let rise = least(most, |rise| self.proves(&edits(arm, rise)));
            best = rise.map(|rise| (rise, arm)).or(best);
        }
        let (rise, arm) = best?;
        let start = &self.text[arms[arm].2.start..];
        let start = clipped(start.split(['\n', '|', '}']).next()?.trim_end(), 24);
        let message =
            format!("with weight {} on `{start}` it ends", whole[arm].saturating_add(rise));
        Some(Help { message, edits: edits(arm, rise) })
    }
}
