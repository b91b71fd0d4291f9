//! Runs a claim's call on small inputs. That proves nothing, but shows which are worth a proof attempt.

use super::arguments::{Arguments, Value, combinations};
use super::case::Case;
use super::places;
use crate::evaluate::{Budget, Entry, Sampling, Stop};
use crate::question::{Parts, on_one_line};
use mast_syntax::call_claim::{CallClaim, Quantity};
use mast_syntax::term::{Op, Term};
use mast_syntax::types::{Law, Ty, Type, surely};
use mast_syntax::{Num, Source, Span, limits};
use std::num::NonZeroU64;

const MOST_INPUTS: usize = 160;
const RUNS: NonZeroU64 = NonZeroU64::new(32).unwrap();
/// For a run, and more for each unit of the largest argument.
const STEPS: [u64; 2] = [500, 12];
const MOST_STEPS: u64 = 5_000;
/// What an input's runs may take of the machine's operations together, for each step allowed to one.
const OPERATIONS: u64 = 40;
/// The same for a closer look at a single input.
const CLOSER: u64 = 200;
/// The machine's operations that take as long as a step of the prover.
const OPERATIONS_PER_WORK: u64 = 3;
const WORK: u64 = 3_000_000;

const NOT_FALSE: &str = "not proved need not mean false";

pub struct Input {
    pub call: String,
    /// For each variable, its value or its length.
    pub measures: Vec<Option<i64>>,
    pub runs: Runs,
}

#[derive(Clone, Copy)]
pub struct Runs {
    pub all: u64,
    /// Those that were cut off.
    pub unfinished: u64,
}

/// The inputs that were run, the simplest first.
#[derive(Default)]
pub struct Trial {
    pub inputs: Vec<Input>,
    /// The numbers that they are made of.
    pub numbers: Vec<i64>,
}

impl Trial {
    pub fn run(case: &Case) -> Trial {
        limits::with_work(WORK, || Trial::within_work(case)).unwrap_or_default()
    }

    fn within_work(case: &Case) -> Option<Trial> {
        let Source { program, types, .. } = case.source;
        let mut arguments =
            Arguments::new(program, types, &places::reached(program, [case.function()]));
        let values: Vec<_> = parameters(case).into_iter().map(|ty| arguments.of(ty)).collect();
        let lengths: Vec<_> = values.iter().map(Vec::len).collect();
        let template = case.of_call().map(|claim| Template::of(case, claim));
        let mut calls = Vec::new();
        for at in combinations(&lengths, 4 * MOST_INPUTS) {
            let chosen: Vec<&Value> = values.iter().zip(at).map(|(all, n)| &all[n]).collect();
            let measures: Vec<_> = chosen.iter().map(|it| it.measure).collect();
            if calls.len() < MOST_INPUTS && case.of_call().is_none_or(|it| admits(it, &measures)) {
                let call = match &template {
                    Some(template) => template.as_ref()?.filled(&chosen),
                    None => {
                        chosen.iter().fold(case.name().to_owned(), |call, it| call + " " + &it.text)
                    }
                };
                calls.push((call, measures));
            }
        }
        let mut runner = Runner::new(case.text, calls.iter().map(|it| &it.0[..]))?;
        let run = |(n, (call, measures)): (usize, (String, Vec<Option<i64>>))| {
            let largest = measures.iter().flatten().map(|it| it.unsigned_abs()).max().unwrap_or(0);
            let steps = STEPS[1].saturating_mul(largest).saturating_add(STEPS[0]).min(MOST_STEPS);
            Some(Input { runs: runner.run(n, steps, OPERATIONS)?, call, measures })
        };
        let inputs = calls.into_iter().enumerate().map_while(run).collect();
        Some(Trial { inputs, numbers: arguments.numbers })
    }

    pub fn suspects(&self) -> impl DoubleEndedIterator<Item = &Input> {
        self.inputs.iter().filter(|it| it.runs.unfinished > 0)
    }

    /// What was seen, and no more.
    pub fn evidence(&self, text: &str) -> Option<String> {
        let count = self.inputs.len();
        if self.suspects().next().is_none() {
            let inputs =
                if count > 1 { format!(" on {count} small inputs") } else { String::new() };
            return (count > 0).then(|| format!("{NOT_FALSE}: every trial run{inputs} ended"));
        }
        let suspects: Vec<&str> = self.suspects().take(3).map(|it| &it.call[..]).collect();
        let mut runner = Runner::new(text, suspects.iter().copied())?;
        let cut_off = suspects.iter().enumerate().find_map(|(n, call)| {
            let Runs { all, unfinished } = runner.run(n, MOST_STEPS, CLOSER).filter(|it| it.unfinished > 0)?;
            Some(format!(
                "{unfinished} of {all} trial runs of `{call}` were cut off unfinished, which a slow program would show too"
            ))
        });
        Some(cut_off.unwrap_or(NOT_FALSE.into()))
    }
}

/// Whether a trial run of the call is cut off.
pub fn hangs(text: &str, call: &str) -> bool {
    let runs = Runner::new(text, [call]).and_then(|mut it| it.run(0, MOST_STEPS, OPERATIONS / 2));
    runs.is_some_and(|it| it.unfinished > 0)
}

/// The types of the variables; for a def, also of the arguments of a function that it returns.
fn parameters(case: &Case) -> Vec<Ty> {
    let (mut law, most): (Law, _) = match (case.of_def(), case.of_call()) {
        (Some(claim), _) => (claim.stated.clone(), usize::MAX),
        (_, Some(claim)) => {
            (surely(claim.ty), case.source.program.member(claim.call).parameters.len())
        }
        _ => return Vec::new(),
    };
    let mut all = Vec::new();
    while all.len() < most
        && let [(_, ty)] = law[..]
        && let Type::Arrow(from, to) = &*case.source.types.get(ty)
    {
        all.push(*from);
        law = to.clone();
    }
    all
}

fn admits(claim: &CallClaim, measures: &[Option<i64>]) -> bool {
    let holds = |(op, left, right): &(Op, Quantity, Quantity)| {
        compare(*op, &amount(left, measures)?, &amount(right, measures)?)
    };
    claim.precondition.iter().all(|it| holds(it) == Some(true))
}

/// `None` unless the operation is a comparison.
pub fn compare<T: Ord>(op: Op, left: &T, right: &T) -> Option<bool> {
    Some(match op {
        Op::Equal => left == right,
        Op::Unequal => left != right,
        Op::Less => left < right,
        Op::AtMost => left <= right,
        Op::Greater => left > right,
        Op::AtLeast => left >= right,
        _ => return None,
    })
}

/// A precondition is linear.
fn amount(quantity: &Quantity, measures: &[Option<i64>]) -> Option<Num> {
    let fold = |parts: &[Quantity], unit, op: fn(&Num, &Num) -> limits::Limited<Num>| {
        parts.iter().try_fold(unit, |all, it| op(&all, &amount(it, measures)?).ok())
    };
    match quantity {
        Quantity::Constant(c) => Some(c.clone()),
        Quantity::Variable(v) | Quantity::Length(v) => measures[*v as usize].map(Num::int),
        Quantity::Sum(parts) => fold(parts, Num::ZERO, Num::plus),
        Quantity::Product(parts) => fold(parts, Num::ONE, Num::times),
        Quantity::Power(..) | Quantity::Exponential(..) => None,
    }
}

/// The call of a claim, and where it mentions each variable.
struct Template<'a> {
    text: &'a str,
    call: Span,
    holes: Vec<(Span, usize)>,
}

impl<'a> Template<'a> {
    fn of(case: &Case<'a>, claim: &CallClaim) -> Option<Template<'a>> {
        let (program, call) = (&case.source.program, Parts::of(case.text, claim)?.call);
        let variables = &program.member(claim.call).parameters;
        let hole = |term| match program.term(term) {
            Term::Var(var) => {
                Some((program.span(term), variables.iter().position(|it| it == var)?))
            }
            _ => None,
        };
        let mut holes: Vec<_> =
            places::def_of(program, claim.call).terms.clone().filter_map(hole).collect();
        holes.retain(|(span, _)| call.start <= span.start && span.end <= call.end);
        holes.sort_by_key(|it| it.0.start);
        holes.dedup_by(|later, earlier| later.0.start < earlier.0.end);
        Some(Template { text: case.text, call, holes })
    }

    fn filled(&self, values: &[&Value]) -> String {
        let (mut call, mut copied) = (String::new(), self.call.start);
        for (span, variable) in &self.holes {
            call.extend([&self.text[copied..span.start], &values[*variable].text]);
            copied = span.end;
        }
        call += &self.text[copied..self.call.end];
        on_one_line(&call, Span { start: 0, end: call.len() })
    }
}

/// Many calls in one source, so that it is read once.
struct Runner {
    entry: Entry,
    calls: Vec<mast_syntax::term::Named>,
    terms: u64,
}

impl Runner {
    /// If a call cannot be read, as when it needs a name that is not in scope, it has those before it.
    fn new<'a>(text: &str, calls: impl IntoIterator<Item = &'a str>) -> Option<Runner> {
        let lines: Vec<_> = calls.into_iter().map(|call| format!("\n@diverges {call}")).collect();
        let mut whole = text.to_owned() + &lines.concat();
        let source = mast_syntax::read(&whole).or_else(|error| {
            let line = whole[..error.span.start].rfind('\n').unwrap_or(0);
            whole.truncate(line.max(text.len()));
            mast_syntax::read(&whole)
        });
        let source = source.ok()?;
        let added = source.call_claims.iter().filter(|it| it.span.start >= text.len());
        let (calls, terms): (Vec<_>, _) =
            (added.map(|it| it.call).collect(), source.program.terms.len() as u64);
        Some(Runner { entry: Entry::of_def(source, *calls.first()?), calls, terms })
    }

    fn run(&mut self, call: usize, steps: u64, operations: u64) -> Option<Runs> {
        limits::spend(self.terms as usize).ok()?;
        self.entry.move_to(*self.calls.get(call)?);
        let budget = Budget { work: Some(steps * operations), ..Budget::default() };
        let seen = self.entry.sample_within(Sampling { seed: 0, samples: RUNS, steps }, budget);
        let [all, unfinished] = [seen.total().clone(), seen.unfinished_weight()].map(u64::try_from);
        let (all, unfinished) = (all.ok()?, unfinished.ok()?);
        if seen.stop.is_some() {
            limits::charge((steps * operations / OPERATIONS_PER_WORK) as usize);
        }
        // The run that met the limit on all of them had no fair chance.
        let unfair = u64::from(seen.stop == Some(Stop::Work) && all > 1);
        Some(Runs { all: all - unfair, unfinished: unfinished.saturating_sub(unfair) })
    }
}
