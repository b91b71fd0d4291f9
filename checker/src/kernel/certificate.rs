//! The derivations of a certificate against the claims that they are for.

use super::context::Context;
use super::{Checked, Failure, Fault, Kernel, Lemma, Premise, Tables, check_weights, require};
use mast_cert::{Certificate, Recursion, Rule, Step};
use mast_syntax::term::{GroupId, Program};
use mast_syntax::types::{Nat, Ty, Type, Types};
use mast_syntax::{Claim, Families, Num, Span, limits};

/// Why a certificate does not prove its source's claims, and the place that this concerns.
#[derive(Clone, Debug)]
pub struct Rejection {
    pub span: Option<Span>,
    pub message: String,
}

/// Returns the families that the proof of each of `claims` uses.
pub fn check(
    program: &Program,
    types: &mut Types,
    claims: &[&Claim],
    certificate: &Certificate,
) -> Result<Vec<Families>, Rejection> {
    let general = |message: String| Rejection { span: None, message };
    if certificate.proofs.len() != claims.len() {
        return Err(general(format!(
            "the certificate has {} proofs for {} claims",
            certificate.proofs.len(),
            claims.len()
        )));
    }
    if certificate.symbolic.is_none() && uses_residues(certificate) {
        return Err(general("format 1 has no progressions and no rule Residues".into()));
    }
    let table = store(&certificate.types, types).map_err(|failure| {
        general(format!("in the table of types, {}", describe(failure.fault)))
    })?;
    let steps = &certificate.steps;
    let (mut lemmas, mut context) = (Vec::new(), Context::default());
    for (n, recursion) in certificate.lemmas.iter().enumerate() {
        let kernel = Kernel::new(
            Tables { program, steps, types: &table, lemmas: &lemmas },
            types,
            &mut context,
        );
        let checked = lemma(kernel, recursion, steps);
        lemmas.push(checked.map_err(|failure| {
            rejection(failure, recursion.0, &format!("lemma {n}, rule letrec"), program, steps)
        })?);
    }
    let tables = Tables { program, steps, types: &table, lemmas: &lemmas };
    let proved = claims.iter().zip(&certificate.proofs).map(|(claim, proof)| {
        Kernel::new(tables, types, &mut context).claim(claim, proof).map_err(|failure| {
            let def = program.member(claim.def);
            Rejection {
                span: Some(def.span),
                message: format!("in `{}`, at its claim, {}", def.name, describe(failure.fault)),
            }
        })
    });
    proved.collect()
}

/// Whether the derivations hold something that only format 2 has.
pub fn uses_residues(certificate: &Certificate) -> bool {
    certificate.types.iter().any(|ty| matches!(ty, Type::Progression(..)))
        || certificate.steps.iter().any(|step| matches!(step.1, Rule::Residues(..)))
}

fn lemma(mut kernel: Kernel, recursion: &Recursion, steps: &[Step]) -> Checked<Lemma> {
    let (mut lemma, obligations) = kernel.derive(recursion)?;
    for obligation in obligations {
        let step = obligation.step;
        let Recursion(.., witness) = match step.map(|step| &steps[step as usize].1) {
            Some(Rule::Letrec(inner, _)) => inner,
            _ => recursion,
        };
        lemma
            .families
            .add(obligation.discharge(witness).map_err(|failure| Failure { step, ..failure })?);
    }
    Ok(lemma)
}

/// Checks each type of the certificate's table, and returns where it is stored.
pub fn store(given: &[Type], types: &mut Types) -> Checked<Vec<Ty>> {
    let mut table = Vec::new();
    for ty in given {
        limits::spend(1)?;
        let ty = ty.map(|part| {
            table.get(part.0 as usize).copied().ok_or("each part of a type is an earlier type")
        })?;
        require(ty.size().is_none_or(|size| size.is_well_formed()), "each size is well formed")?;
        match &ty {
            Type::Nat(Nat(_, low, high)) => {
                let ordered = high.as_ref().is_none_or(|high| high.is_integer() && low <= high);
                require(low.is_natural() && ordered, "a range runs upward between naturals")?;
            }
            Type::Data(data, arguments, _) => {
                let declared = types.datas.get(*data as usize).map(|data| data.parameters);
                require(
                    declared == Some(arguments.len()),
                    "a data type is declared, with that many parameters",
                )?;
            }
            Type::Shape(ctor, fields) => {
                let declared = types.ctors.get(*ctor as usize).map(|ctor| ctor.fields.len());
                require(
                    declared == Some(fields.len()),
                    "a constructor is declared, with that many fields",
                )?;
            }
            Type::Progression(low, step, high) => {
                let natural = [low, step, high].into_iter().all(Num::is_natural);
                require(
                    natural && low < high && *step > Num::ONE,
                    "a progression runs upward between naturals, by a step above 1",
                )?;
            }
            Type::Arrow(_, law) => check_weights(law)?,
            Type::Int => return Err(Premise::NoIntegers.into()),
            Type::Union(_) | Type::Meet(_) | Type::Reusable(_) | Type::Opaque(_) => {}
        }
        table.push(types.add(ty));
    }
    Ok(table)
}

fn describe(fault: Fault) -> String {
    match fault {
        Fault::Premise(premise) => format!("this does not hold: {premise}"),
        Fault::Limit(limit) => limit.to_string(),
    }
}

fn rejection(
    failure: Failure,
    group: GroupId,
    lemma: &str,
    program: &Program,
    steps: &[Step],
) -> Rejection {
    let def = program.groups.get(group as usize).map(|group| &group.members[0]);
    let (span, place) = match failure.step {
        Some(id) => {
            let Step(term, rule) = &steps[id as usize];
            (Some(program.span(*term)), format!("step {id}, rule {}", rule.name()))
        }
        None => (def.map(|def| def.span), lemma.to_owned()),
    };
    Rejection {
        span,
        message: format!(
            "in `{}`, at {place}, {}",
            def.map_or("?", |def| &def.name),
            describe(failure.fault)
        ),
    }
}
