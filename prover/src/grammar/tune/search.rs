//! Where a rising function meets a level.

use mast_syntax::limits::Limited;

const MOST_TRIES: usize = 120;

/// Looks between `lowest` and `highest`, outwards from 0, for where `gap` is within `tolerance` of
/// 0. `gap` gives `None` where it is too high to tell. Returns the best place that was tried.
pub fn root(
    [lowest, highest]: [f64; 2],
    tolerance: f64,
    mut gap: impl FnMut(f64) -> Limited<Option<f64>>,
) -> Limited<Option<f64>> {
    let (mut below, mut above, mut best) = (None, None, None::<(f64, f64)>);
    let (mut at, mut stride, mut known) = (0.0, 1.0 / 16.0, Vec::new());
    let mut was_secant = false;
    for _ in 0..MOST_TRIES {
        let found = gap(at)?;
        let best_before = best.map_or(f64::INFINITY, |(_, miss)| miss);
        let miss = found.map_or(f64::INFINITY, f64::abs);
        if miss < best_before {
            best = Some((at, miss));
        }
        if miss <= tolerance {
            break;
        }
        known.extend(found.map(|gap| (at, gap)));
        *(if found.is_some_and(|gap| gap < 0.0) { &mut below } else { &mut above }) = Some(at);
        let next = match (below, above) {
            (Some(low), Some(high)) => {
                // A secant step that has not halved the miss is followed by bisection.
                let trusted = !was_secant || miss < best_before / 2.0;
                let guess = secant(&known).filter(|guess| trusted && low < *guess && *guess < high);
                was_secant = guess.is_some();
                guess.unwrap_or((low + high) / 2.0)
            }
            (Some(_), None) => (at + stride).min(highest),
            _ => (at - stride).max(lowest),
        };
        if Some(next) == below || Some(next) == above {
            break;
        }
        (at, stride) = (next, 2.0 * stride);
    }
    Ok(best.map(|(at, _)| at))
}

fn secant(known: &[(f64, f64)]) -> Option<f64> {
    let [(a, at_a), (b, at_b)] = *known.last_chunk()?;
    Some(b - at_b * (b - a) / (at_b - at_a))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_root_beside_a_singularity_is_found() {
        let gap = |x: f64| Ok((x < 3.0).then(|| 1e-3 - (3.0 - x).sqrt()));
        let found = root([-10.0, 10.0], 1e-6, gap).unwrap().unwrap();
        assert!((found - (3.0 - 1e-6)).abs() < 1e-8, "{found}");
    }

    #[test]
    fn without_a_root_the_nearest_end_is_given() {
        assert_eq!(root([-2.0, 5.0], 1e-6, |x| Ok(Some(x - 9.0))), Ok(Some(5.0)));
        assert_eq!(root([-2.0, 5.0], 1e-6, |x| Ok(Some(x + 9.0))), Ok(Some(-2.0)));
        assert_eq!(root([-2.0, 5.0], 1e-6, |_| Ok(None)), Ok(None));
    }
}
