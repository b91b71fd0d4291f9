//! The translation against direct rewriting.

use crate::rewriter::{System, Term, ratio};
use fastrand::Rng;
use mast_prove::evaluate::{Entry, Horizon, Probability};
use mast_prove::import::translate;
use mast_syntax::simple::Head;
use mast_syntax::types::{DataId, Type};
use mast_syntax::{Source, limits};
use std::collections::BTreeMap;

const SYSTEMS: u64 = 400;
const STEPS: u64 = 11;

/// The value that stands for a normal form at a data type, as a field is written. Where the
/// program is polymorphic it cannot look, and `()` stands for everything.
fn image(term: &Term, data: Option<DataId>, system: &System, source: &Source) -> String {
    let (Some(data), Term::Normal(symbol, arguments)) = (data, term) else { return "()".into() };
    let mut ctors = source.types.data(data).ctors.iter().map(|ctor| source.types.ctor(*ctor));
    let Some(ctor) = ctors.clone().find(|ctor| ctor.name == system.symbols[*symbol].name) else {
        return ctors.next_back().unwrap().name.clone();
    };
    let field = |((ty, _), argument): (&_, _)| {
        let Type::Data(data, ..) = *source.types.get(*ty) else { panic!("a field is not data") };
        format!(" {}", image(argument, Some(data), system, source))
    };
    let fields: String = ctor.fields.iter().zip(arguments).map(field).collect();
    if fields.is_empty() { ctor.name.clone() } else { format!("({}{fields})", ctor.name) }
}

/// The data types of a def's parameters, and last that of its result.
fn sorts_of(name: &str, source: &Source) -> Vec<Option<DataId>> {
    let claim = source.claims.iter().find(|claim| source.program.member(claim.def).name == name);
    let mut ty = source.simple.of_member(claim.expect("every defined symbol is claimed").def);
    let data = |ty| if let Head::Data(data) = source.simple.view(ty).0 { Some(data) } else { None };
    let mut sorts = Vec::new();
    while let (Head::Arrow, [from, to]) = source.simple.view(ty) {
        sorts.push(data(*from));
        ty = *to;
    }
    sorts.push(data(ty));
    sorts
}

/// How many comparisons had each feature, so that a weak generator is noticed.
#[derive(Debug, Default)]
struct Seen {
    inert_argument: u32,
    inert_outcome: u32,
    several_outcomes: u32,
    unfinished: u32,
}

fn compare(system: &System, program: &str, symbol: usize, rng: &mut Rng, seen: &mut Seen) {
    let source = mast_syntax::read(program).unwrap();
    let name = &system.symbols[symbol].name;
    let sorts = sorts_of(name, &source);
    let wanted = system.symbols[symbol].arguments.iter();
    let arguments: Vec<_> = wanted.map(|sort| system.normal_form(*sort, 3, rng)).collect();
    let images: Vec<_> = arguments
        .iter()
        .zip(&sorts)
        .map(|(term, sort)| image(term, *sort, system, &source))
        .collect();
    let call = format!("{name} {}", if images.is_empty() { "()".into() } else { images.join(" ") });

    let mut expected = BTreeMap::<String, Probability>::new();
    for (term, p) in system.normal_forms(Term::Apply(symbol, arguments), STEPS) {
        let value = image(&term, sorts[sorts.len() - 1], system, &source);
        *expected.entry(value).or_default() += p;
    }
    let distribution = Entry::new(program, Some(&call)).unwrap().exact(Horizon::Steps(STEPS));
    let bracketed = |value: String| match value.contains(' ') {
        true => format!("({value})"),
        false => value,
    };
    let outcomes = distribution.outcomes().map(|(value, p)| (bracketed(value.show(usize::MAX)), p));
    assert_eq!(outcomes.collect::<BTreeMap<_, _>>(), expected, "{}{program}{call}", system.ari());

    seen.inert_argument += u32::from(call.contains("Inert"));
    seen.inert_outcome += u32::from(expected.keys().any(|value| value.contains("Inert")));
    seen.several_outcomes += u32::from(expected.len() > 1);
    seen.unfinished += u32::from(distribution.unfinished() > ratio(0, 1));
}

#[test]
fn calls_have_the_distribution_that_rewriting_gives() {
    let job = || {
        let mut seen = Seen::default();
        for seed in 0..SYSTEMS {
            let rng = &mut Rng::with_seed(seed);
            let system = System::random(rng);
            let program = translate(&system.ari()).unwrap();
            for symbol in system.first_defined..system.symbols.len() {
                (0..4).for_each(|_| compare(&system, &program, symbol, rng, &mut seen));
            }
        }
        let counts =
            [seen.inert_argument, seen.inert_outcome, seen.several_outcomes, seen.unfinished];
        assert!(counts.iter().all(|count| *count > 300), "{seen:?}");
    };
    limits::with_stack(job).unwrap();
}

#[test]
fn a_rule_is_refused_exactly_if_it_unifies_with_another() {
    let mut verdicts = [0; 2];
    for seed in 0..SYSTEMS {
        let rng = &mut Rng::with_seed(seed);
        let mut system = System::random(rng);
        let left = system.pattern(system.first_defined, &mut 0, 3, rng);
        let overlaps =
            system.rules.iter().any(|rule| rule.left.matches(&left, &mut BTreeMap::new()));
        system.add_rule(left);
        rng.shuffle(&mut system.rules);
        let refused =
            translate(&system.ari()).is_err_and(|error| error.message.contains("overlaps"));
        assert_eq!(refused, overlaps, "{}", system.ari());
        verdicts[usize::from(overlaps)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count > 30), "{verdicts:?}");
}
