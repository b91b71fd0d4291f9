//! A claim about a call becomes a def that nothing can mention.

use super::names::Space;
use super::{Lowerer, Meaning};
use crate::ast::{ClaimDecl, Expr, ExprId, Word};
use crate::call_claim::{CallClaim, Promise, Quantity};
use crate::term::{Def, Group, GroupId, Member, Named, TermId, Var};
use crate::types::Ty;
use crate::{Result, limits};

type Variables<'a> = Vec<(Word<'a>, Var)>;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn call_claim(&mut self, claim: &'a ClaimDecl<'a>) -> Result<()> {
        let (Word { text: name, span }, given) = (claim.def, claim.arguments.len());
        let (def, (call, variables)) = match self.meaning(name, span)? {
            Some(Meaning::Program(def)) if given == 0 => (def, (def, Vec::new())),
            Some(Meaning::Program(_)) => {
                return Err(span.error(format!("`{name}` takes no argument")));
            }
            Some(Meaning::Name(_, arity)) if given < arity => {
                return Err(
                    span.error(format!("this gives `{name}` {given} of its {arity} arguments"))
                );
            }
            Some(Meaning::Name(def, _)) => (def, self.scoped(|this| this.hidden_def(claim))?),
            // A rehearsal, which still has to learn what the arguments mention.
            Some(_) => return self.scoped(|this| this.hidden_def(claim)).map(drop),
            None => return Err(span.error(format!("no def of `{name}` precedes this claim"))),
        };
        let mut places = Vec::new();
        for (name, role) in &claim.mentions {
            name.span.within(limits::spend(variables.len()))?;
            let Some(place) = variables.iter().position(|(it, _)| it.text == name.text) else {
                let message = format!("`{}` is not a variable of the call", name.text);
                return Err(name.span.error(message));
            };
            self.notes.roles.push((variables[place].1, *role, name.span));
            places.push(place as u32);
        }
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
        self.claims.push(CallClaim { def, call, promise, precondition, ty: Ty(0), text, span });
        Ok(())
    }

    fn hidden_def(&mut self, claim: &'a ClaimDecl<'a>) -> Result<(Named, Variables<'a>)> {
        let first_term = self.program.terms.len() as TermId;
        let group = self.program.groups.len() as GroupId;
        self.program.groups.push(Group::default());
        let (closed, mut variables) = (matches!(claim.promise, Promise::Diverges), Vec::new());
        for argument in &claim.arguments {
            self.bind_variables(*argument, closed, &mut variables)?;
        }
        if let Some((Word { text, span }, _)) = variables.first().filter(|_| closed) {
            let why = "`@diverges` is about one call, with no variables";
            return Err(span.error(format!("`{text}` is no def, and {why}")));
        }
        let body = self.expression(claim.call)?;
        let name = format!("@{} {}", claim.promise.name(), claim.def.text);
        let parameters = variables.iter().map(|(_, var)| *var).collect();
        let member = Member { parameters, body, name: name.clone(), span: claim.span };
        self.program.groups[group as usize].members.push(member);
        let groups = group..self.program.groups.len() as GroupId;
        let terms = first_term..self.program.terms.len() as TermId;
        let members = vec![(name, None)];
        self.program.defs.push(Def { group, private: true, own: true, members, groups, terms });
        Ok((Named(group, 0), variables))
    }

    /// Binds each name in an argument that is no def. Unless the call is `closed`, the argument
    /// must be a value, in which numbers may be negated and converted.
    fn bind_variables(
        &mut self,
        expr: ExprId,
        closed: bool,
        all: &mut Variables<'a>,
    ) -> Result<()> {
        let (tree, span) = (self.tree, self.tree.exprs[expr].1);
        let _level = span.within(limits::descend())?;
        let parts = match &tree.exprs[expr].0 {
            &Expr::Name(text) => {
                if self.is_new_variable(Word { text, span }, closed)? {
                    all.push((Word { text, span }, self.bind(text, span)));
                }
                Vec::new()
            }
            Expr::Construct(_, fields) => fields.clone(),
            Expr::Negate(operand) => vec![*operand],
            Expr::Apply(head, operands) if self.as_conversion(*head)?.is_some() => operands.clone(),
            &Expr::Operate(_, left, right) if self.is_value(expr)? => vec![left, right],
            _ if closed || self.is_value(expr)? => Vec::new(),
            _ => return Err(span.error("an argument in a claim must be a value")),
        };
        parts.into_iter().try_for_each(|part| self.bind_variables(part, closed, all))
    }

    /// The library's names stay free for variables, so that its growth changes no claim.
    fn is_new_variable(&self, Word { text, span }: Word, closed: bool) -> Result<bool> {
        let (tree, item) = (self.tree, self.current.item);
        let is_def = self.names.find(Space::Def, text, item, span)?.is_some_and(|def| {
            def.item < item && (closed || !tree.files[tree.file_of(def.item)].is_library())
        });
        Ok(!is_def && !self.scope.contains_key(text))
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
