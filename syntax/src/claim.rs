//! What a source claims. Nothing in a certificate has a say in this.

use crate::call_claim::CallClaim;
use crate::limits::{self, Limited};
use crate::simple::SimpleTypes;
use crate::term::{Named, Program};
use crate::types::{Law, Ty, Type, Types, surely};
use crate::{Result, Span};
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub struct Claim {
    pub def: Named,
    /// The def's `sig`, or else its most general simple type with every size ∞.
    pub stated: Law,
    /// What must be derived: the same, with every arrow inside an argument's type reusable.
    pub law: Law,
    pub sig: Option<Span>,
}

pub fn claims(program: &Program, simple: &SimpleTypes, types: &mut Types) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    for group in program.defs.iter().filter(|def| def.own) {
        for (n, (_, sig)) in (0..).zip(&group.members) {
            let def = Named(group.group, n);
            let span = program.member(def).span;
            let stated = match sig {
                Some(sig) => sig.law.clone(),
                None if group.private => continue,
                None => surely(span.within(simple.unbounded(
                    simple.of_member(def),
                    types,
                    &mut HashMap::new(),
                ))?),
            };
            let law = span.within(
                stated
                    .iter()
                    .map(|(p, ty)| Ok((p.clone(), for_any_caller(*ty, false, types)?)))
                    .collect(),
            )?;
            claims.push(Claim { def, stated, law, sig: sig.as_ref().map(|sig| sig.span) });
        }
    }
    Ok(claims)
}

/// The type of a claim's hidden def, whose variables hold no function.
pub fn type_of_call(
    claim: &CallClaim,
    program: &Program,
    simple: &SimpleTypes,
    types: &mut Types,
) -> Result<Ty> {
    let variables = &mut HashMap::new();
    for var in &program.member(claim.call).parameters {
        let (ty, span) = (simple.of_var[*var as usize], program.var_spans[*var as usize]);
        let ty = span.within(simple.unbounded(ty, types, variables))?;
        if types.is_affine(ty) {
            return Err(span.error(
                "a variable of a claim may not hold a function; to give one, write it with `fun`",
            ));
        }
    }
    claim.span.within(simple.unbounded(simple.of_member(claim.call), types, variables))
}

/// A caller's function may use what it is handed any number of times.
fn for_any_caller(ty: Ty, in_argument: bool, types: &mut Types) -> Limited<Ty> {
    let _level = limits::descend()?;
    let written = types.get(ty);
    let Type::Arrow(from, law) = &*written else {
        return written
            .map(|part| for_any_caller(part, in_argument, types))
            .map(|ty| types.add(ty));
    };
    let from = for_any_caller(*from, true, types)?;
    let law = law
        .iter()
        .map(|(p, ty)| Ok((p.clone(), for_any_caller(*ty, in_argument, types)?)))
        .collect::<Limited<_>>()?;
    let arrow = types.add(Type::Arrow(from, law));
    Ok(if in_argument { types.add(Type::Reusable(vec![arrow])) } else { arrow })
}
