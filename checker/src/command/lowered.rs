//! `mast-verify --lowered`: the lowered, typed program and its claims, as coq/Spec.v has them.

use super::files;
use super::report::Problem;
use crate::symbolic::{Checked, Fault, free::FreeVariables, goal::Goal, sorts::Sorts};
use mast_cert::symbolic::{Sort, SortId};
use mast_syntax::Source;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Named, Pattern, PatternId, Program, Term, TermId};
use serde_json::{Value, json};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

pub fn print(path: &Path) -> Result<(), Problem> {
    let text = files::read_source(path).map_err(Problem::source)?;
    let source = super::read(&text)
        .map_err(|error| Problem::source(error.message).at(&text, Some(error.span)))?;
    match io::stdout().write_all(describe(&source).map_err(Problem::source)?.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Problem::source(format!("cannot write the program: {error}")))
        }
        _ => Ok(()),
    }
}

/// One JSON object, with a line for each entry of each table.
pub fn describe(source: &Source) -> Result<String, String> {
    let tables = limits::with_work(limits::CHECKING_WORK, || tables(source));
    let tables = tables.map_err(|fault| match fault {
        Fault::Limit(limit) => limit.to_string(),
        Fault::Premise(premise) | Fault::Unshown(premise) => {
            format!("this does not hold: {premise}")
        }
    })?;
    let mut text = format!("{{\"digest\": \"{}\"", mast_cert::digest(source));
    for (name, entries) in tables {
        let lines: Vec<_> = entries.iter().map(|entry| format!("\n  {entry}")).collect();
        text += &format!(",\n\"{name}\": [{}]", lines.join(","));
    }
    Ok(text + "}\n")
}

fn tables(source: &Source) -> Checked<[(&'static str, Vec<Value>); 5]> {
    let Source { program, types, .. } = source;
    let mut free = FreeVariables::default();
    let (mut functions, mut firsts) = (Vec::new(), Vec::new());
    for (id, group) in (0..).zip(&program.groups) {
        firsts.push(functions.len());
        let kept = free.of_group(program, id)?;
        limits::spend(group.members.len() * kept.len())?;
        functions.extend(group.members.iter().map(|it| json!([*kept, it.parameters, it.body])));
    }
    let terms = (0..program.terms.len() as TermId).map(|id| term(program, &mut free, &firsts, id));
    let terms = terms.collect::<Limited<_>>()?;
    let mut sorts = Sorts::given(types, &[], &[])?;
    let mut constructors = Vec::new();
    for ctor in &types.ctors {
        let fields = ctor.fields.iter().map(|(ty, _)| sorts.of_type(*ty, None));
        let fields = fields.collect::<Checked<Vec<_>>>()?;
        constructors.push(tuple([ctor.data.into(), each(&fields, |it| sort(&sorts, *it))?]));
    }
    let claims = (0..).zip(super::claims(source)).map(|(n, (it, _))| {
        match Goal::of(source, n, &mut sorts) {
            Ok(goal) => Ok(claim(program, &sorts, it.name, goal)?),
            Err(Fault::Premise(_)) => Ok(Value::Null),
            Err(fault) => Err(fault),
        }
    });
    Ok([
        ("terms", terms),
        ("functions", functions),
        ("constructors", constructors),
        ("arities", types.datas.iter().map(|data| data.parameters.into()).collect()),
        ("claims", claims.collect::<Checked<_>>()?),
    ])
}

/// `firsts` has the place of each group's first member in the table of functions.
fn term(
    program: &Program,
    free: &mut FreeVariables,
    firsts: &[usize],
    id: TermId,
) -> Limited<Value> {
    Ok(match program.term(id) {
        Term::Name(Named(group, member)) | Term::Recur(Named(group, member)) => {
            json!({ "Name": firsts[*group as usize] + *member as usize })
        }
        Term::Lambda(var, body) => json!({ "Lambda": [*free.of_term(program, id)?, var, body] }),
        Term::Match(scrutinee, arms, _) => {
            let arms = each(arms, |(it, body)| Ok(tuple([pattern(program, *it)?, json!(body)])))?;
            variant("Match", tuple([json!(scrutinee), arms]))
        }
        other => json!(other),
    })
}

fn pattern(program: &Program, id: PatternId) -> Limited<Value> {
    let _level = limits::descend()?;
    Ok(match program.pattern(id) {
        Pattern::Succ(inner) => variant("Succ", pattern(program, *inner)?),
        Pattern::Construct(ctor, fields) => {
            variant("Construct", tuple([json!(ctor), each(fields, |it| pattern(program, *it))?]))
        }
        leaf => json!(leaf),
    })
}

/// Written out in full, which can be far longer than the table: hence the charge.
fn sort(sorts: &Sorts, id: SortId) -> Limited<Value> {
    let _level = limits::descend()?;
    limits::spend(100)?;
    Ok(match sorts.get(id) {
        Sort::Data(data, parts) => {
            variant("Data", tuple([json!(data), each(parts, |it| sort(sorts, *it))?]))
        }
        Sort::Arrow(from, to) => variant("Arrow", tuple([sort(sorts, *from)?, sort(sorts, *to)?])),
        leaf => json!(leaf),
    })
}

fn claim(program: &Program, sorts: &Sorts, name: String, goal: Goal) -> Limited<Value> {
    let member = program.member(goal.function);
    let mut claim = json!({ "name": name, "body": member.body, "precondition": goal.precondition });
    let parameters = member.parameters.iter().zip(&goal.parameters);
    claim["parameters"] = each(parameters, |(var, it)| Ok(tuple([json!(var), sort(sorts, *it)?])))?;
    claim["promise"] = match goal.promise {
        Some(promise) => json!(promise),
        None => variant("Total", sort(sorts, goal.result)?),
    };
    Ok(claim)
}

// These move their parts, where `json!` would copy them at every level of nesting.

fn each<I: IntoIterator>(parts: I, show: impl FnMut(I::Item) -> Limited<Value>) -> Limited<Value> {
    parts.into_iter().map(show).collect()
}

fn tuple(parts: [Value; 2]) -> Value {
    Value::Array(parts.into())
}

fn variant(name: &str, content: Value) -> Value {
    Value::from_iter([(name, content)])
}
