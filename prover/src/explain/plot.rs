//! The probability that a call has ended, against the steps that it has taken.

use super::Explanation;
use super::markup::escaped;
use crate::evaluate::{Budget, Entry, Horizon, Inputs, Sampling, Stop};
use mast_syntax::limits;
use std::num::NonZeroU64;

const STEPS: u64 = 200;
const SAMPLES: NonZeroU64 = NonZeroU64::new(2_000).unwrap();
const COLOURS: [&str; 4] = ["#2563eb", "#d9480f", "#2b8a3e", "#9c36b5"];
const MOST_CLAIMS_TRIED: usize = 12;
/// The source is read again for each claim that is tried, which a long one is spared.
const MOST_BYTES_READ: usize = 256 << 10;
const READING_WORK: u64 = 2_000_000;
/// For the sampled runs of one claim. Fewer runs than the least make no curve.
const SAMPLING_WORK: u64 = 3_000_000;
const LEAST_RUNS: u64 = 100;
/// The left, top, width and height of the area inside the axes.
const AREA: [f64; 4] = [46.0, 10.0, 420.0, 190.0];

struct Curve {
    legend: String,
    /// Steps, and the probability of having ended within them.
    points: Vec<(u64, f64)>,
}

/// The last claims are the ones that the others serve.
fn curves(Explanation { text, source, claims, .. }: &Explanation) -> Vec<Curve> {
    let is_shown = |name: &str| claims.iter().rev().take(50).any(|claim| claim.0.name == name);
    let shown = source.claims.iter().filter(|it| is_shown(&source.program.member(it.def).name));
    let tries = MOST_CLAIMS_TRIED.min(MOST_BYTES_READ / text.len().max(1));
    let curves = shown.rev().take(tries).filter_map(|claim| {
        let call = Inputs::new(source, claim).typical()?.call;
        let entry = limits::with_work(READING_WORK, || Entry::new(text, Some(&call))).ok()?;
        let (mut distribution, mut method) = (entry.glance(Horizon::Steps(STEPS)), "exact".into());
        let mut share = 1.0;
        if distribution.stop > Some(Stop::Steps) {
            let budget = Budget { work: Some(SAMPLING_WORK), ..Budget::default() };
            distribution =
                entry.sample_within(Sampling { seed: 0, samples: SAMPLES, steps: STEPS }, budget);
            let runs =
                u64::try_from(distribution.total()).ok().filter(|runs| *runs >= LEAST_RUNS)?;
            (method, share) = (format!("{runs} sampled runs"), runs as f64 / SAMPLES.get() as f64);
        }
        let mut sum = 0.0;
        let points = distribution.durations.iter().map(|(steps, p)| {
            sum += p / share;
            (*steps, sum)
        });
        let legend = format!("{} ({method})", crate::notation::clipped(&call, 40));
        Some(Curve { legend, points: points.collect() })
    });
    curves.take(COLOURS.len()).collect()
}

/// An SVG element, unless no claim can be run.
pub fn draw(explanation: &Explanation) -> Option<String> {
    let curves = Some(curves(explanation)).filter(|curves| !curves.is_empty())?;
    let settled =
        |curve: &Curve| curve.points.iter().find(|it| it.1 > 0.999).map_or(STEPS, |it| it.0);
    let last = curves.iter().map(settled).max()?.next_multiple_of(20).clamp(20, STEPS);
    let [left, top, width, height] = AREA;
    let x = |steps: u64| left + width * steps.min(last) as f64 / last as f64;
    let y = |p: f64| top + height * (1.0 - p);
    let mut svg = String::new();
    for n in 0..=4 {
        let (p, steps) = (n as f64 / 4.0, last * n / 4);
        let (across, up, right) = (x(steps), y(p), x(last));
        svg += &format!(
            r#"<path class="grid" d="M{left} {up}H{right}"/><text x="40" y="{}" text-anchor="end">{p}</text><text x="{across}" y="216" text-anchor="middle">{steps}</text>"#,
            up + 4.0
        );
    }
    svg += r#"<text x="256" y="232" text-anchor="middle">steps: calls and random choices</text>"#;
    for (n, (Curve { legend, points }, colour)) in curves.iter().zip(COLOURS).enumerate() {
        let stairs = points.iter().filter(|(steps, _)| *steps <= last);
        let stairs: String = stairs.map(|(at, p)| format!("H{:.1}V{:.1}", x(*at), y(*p))).collect();
        let row = 252 + 17 * n;
        svg += &format!(
            r#"<path class="curve" stroke="{colour}" d="M{left} {}{stairs}H{} M{left} {}h18"/><text x="72" y="{row}">{}</text>"#,
            y(0.0),
            x(last),
            row - 4,
            escaped(legend)
        );
    }
    let label = "Probability of having ended, against steps";
    Some(format!(
        r#"<svg class="plot" role="img" aria-label="{label}" viewBox="0 0 480 {}">{svg}</svg>"#,
        244 + 17 * curves.len()
    ))
}
