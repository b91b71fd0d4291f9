//! A claim about a call becomes a def that nothing can mention.

use super::{Lowerer, Meaning};
use crate::ast::{ClaimDecl, Expr, ExprId};
use crate::call_claim::{CallClaim, Promise, Quantity};
use crate::term::{Def, Group, GroupId, Member, Named, TermId, Var};
use crate::types::Ty;
use crate::{Result, limits};

impl<'a> Lowerer<'a> {
    pub(super) fn call_claim(&mut self, claim: &'a ClaimDecl<'a>) -> Result<CallClaim> {
        let (name, given) = (claim.def.text, claim.arguments.len());
        let (def, call) = match self.scope.get(name).copied() {
            Some(Meaning::Program(def)) if given == 0 => (def, def),
            Some(Meaning::Name(_, arity)) if given < arity => {
                let message = format!("this gives `{name}` {given} of its {arity} arguments");
                return Err(claim.def.span.error(message));
            }
            Some(Meaning::Name(def, _)) => (def, self.scoped(|this| this.hidden_def(claim))?),
            Some(_) => return Err(claim.def.span.error(format!("`{name}` takes no argument"))),
            None => {
                return Err(claim
                    .def
                    .span
                    .error(format!("no def of `{name}` precedes this claim")));
            }
        };
        let mut places = Vec::new();
        for (name, role) in &claim.mentions {
            let parameters = &self.program.member(call).parameters;
            name.span.within(limits::spend(parameters.len()))?;
            let Some(place) = self.claim_variables.iter().position(|it| *it == name.text) else {
                let message = format!("`{}` is not a variable of the call", name.text);
                return Err(name.span.error(message));
            };
            self.notes.roles.push((parameters[place], *role, name.span));
            places.push(place as u32);
        }
        self.claim_variables.clear();
        let renumber = |quantity| renumber(quantity, &places);
        let promise = match &claim.promise {
            Promise::Calls(bound) => Promise::Calls(renumber(bound)),
            Promise::Mean(bound) => Promise::Mean(renumber(bound)),
            other => other.clone(),
        };
        let precondition =
            claim.precondition.iter().map(|(op, a, b)| (*op, renumber(a), renumber(b))).collect();
        let (text, span) = (claim.text.clone(), claim.span);
        // Typing fills in `ty`.
        Ok(CallClaim { def, call, promise, precondition, ty: Ty(0), text, span })
    }

    fn hidden_def(&mut self, claim: &'a ClaimDecl<'a>) -> Result<Named> {
        let first_term = self.program.terms.len() as TermId;
        let group = self.program.groups.len() as GroupId;
        self.program.groups.push(Group::default());
        let mut parameters = Vec::new();
        for argument in &claim.arguments {
            let is_value = self.variables(*argument, &mut parameters)?;
            let span = self.file.exprs[*argument].1;
            match (&claim.promise, self.claim_variables.first()) {
                (Promise::Diverges, Some(name)) => {
                    let why = "`@diverges` is about one call, with no variables";
                    return Err(span.error(format!("`{name}` is no def, and {why}")));
                }
                (Promise::Diverges, None) => {}
                _ if is_value => {}
                _ => return Err(span.error("an argument in a claim must be a value")),
            }
        }
        let body = self.expression(claim.call)?;
        let name = format!("@{} {}", claim.promise.name(), claim.def.text);
        let member = Member { parameters, body, name: name.clone(), span: claim.span };
        self.program.groups[group as usize].members.push(member);
        let groups = group..self.program.groups.len() as GroupId;
        let terms = first_term..self.program.terms.len() as TermId;
        let members = vec![(name, None)];
        self.program.defs.push(Def { group, private: true, members, groups, terms });
        Ok(Named(group, 0))
    }

    /// Binds each name in an argument that is no def, and says whether the argument is a value.
    fn variables(&mut self, expr: ExprId, parameters: &mut Vec<Var>) -> Result<bool> {
        let mut names = Vec::new();
        let is_value = self.is_value(expr, &mut names)?;
        for expr in names {
            if let (Expr::Name(name), span) = self.file.exprs[expr]
                && !self.scope.contains_key(name)
            {
                parameters.push(self.bind(name, span));
                self.claim_variables.push(name);
            }
        }
        Ok(is_value)
    }
}

/// The parser has bounded the depth.
fn renumber(quantity: &Quantity, places: &[u32]) -> Quantity {
    let all = |parts: &[Quantity]| parts.iter().map(|part| renumber(part, places)).collect();
    match quantity {
        Quantity::Constant(_) => quantity.clone(),
        Quantity::Variable(v) => Quantity::Variable(places[*v as usize]),
        Quantity::Length(v) => Quantity::Length(places[*v as usize]),
        Quantity::Sum(parts) => Quantity::Sum(all(parts)),
        Quantity::Product(parts) => Quantity::Product(all(parts)),
        Quantity::Power(v, k) => Quantity::Power(places[*v as usize], *k),
        Quantity::Exponential(r, v) => Quantity::Exponential(r.clone(), places[*v as usize]),
    }
}
