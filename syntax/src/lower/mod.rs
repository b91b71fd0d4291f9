//! Resolves names and lowers the syntax tree to terms. This file has scopes and groups.

mod claim;
mod declaration;
mod expression;

use crate::ast::{Binding, Expr, ExprId, File, Item, Pat, PatId};
use crate::call_claim::CallClaim;
use crate::simple::Notes;
use crate::term::{
    Def, Group, GroupId, Member, Named, Op, Pattern, PatternId, Program, Sig, Term, TermId, Var,
};
use crate::types::Types;
use crate::{Result, Span, limits};
use declaration::Declarations;
use std::collections::HashMap;

#[derive(Clone, Copy)]
enum Meaning {
    Var(Var),
    /// A member of a finished group, with its number of parameters.
    Name(Named, usize),
    /// A member of a group that is being lowered.
    Recur(Named, usize),
    Program(Named),
}

struct Lowerer<'a> {
    file: &'a File<'a>,
    declarations: Declarations<'a>,
    program: Program,
    scope: HashMap<&'a str, Meaning>,
    /// Each name brought into scope, with what it hid.
    hidden: Vec<(&'a str, Option<Meaning>)>,
    claim_variables: Vec<&'a str>,
    notes: Notes,
}

pub fn lower<'a>(file: &'a File<'a>) -> Result<(Program, Types, Vec<CallClaim>, Notes)> {
    let declarations = Declarations::new(file)?;
    let mut lowerer = Lowerer {
        file,
        declarations,
        program: Program::default(),
        scope: HashMap::new(),
        hidden: Vec::new(),
        claim_variables: Vec::new(),
        notes: Notes::default(),
    };
    let mut call_claims = Vec::new();
    let mut sigs = HashMap::new();
    for item in &file.items {
        match item {
            Item::Data(_) => {}
            Item::Claim(claim) => call_claims.push(lowerer.call_claim(claim)?),
            Item::Sig(name, ty) => {
                if sigs.insert(name.text, (name.span, *ty)).is_some() {
                    return Err(name.span.error(format!("`{}` has two sigs", name.text)));
                }
            }
            Item::Def { private, bindings } => {
                let mut members = Vec::new();
                for Binding { name, .. } in bindings {
                    if lowerer.scope.contains_key(name.text) {
                        return Err(name.span.error(format!("`{}` is defined twice", name.text)));
                    }
                    let sig = match sigs.remove(name.text) {
                        Some((_, ty)) => {
                            Some(Sig { law: lowerer.declarations.sig(ty)?, span: file.types[ty].1 })
                        }
                        None => None,
                    };
                    members.push((name.text.to_owned(), sig));
                }
                lowerer.def(*private, bindings, members)?;
            }
        }
    }
    match sigs.iter().min_by_key(|(_, (span, _))| span.start) {
        Some((name, (span, _))) => Err(span.error(format!("no def of `{name}` follows this sig"))),
        None => Ok((lowerer.program, lowerer.declarations.types, call_claims, lowerer.notes)),
    }
}

impl<'a> Lowerer<'a> {
    // The limit on source size keeps every table far below 2^32 entries.
    fn add(&mut self, term: Term, span: Span) -> TermId {
        limits::charge(8);
        self.program.terms.push(term);
        self.program.term_spans.push(span);
        self.program.terms.len() as TermId - 1
    }

    fn add_pattern(&mut self, pattern: Pattern, span: Span) -> PatternId {
        self.program.patterns.push(pattern);
        self.program.pattern_spans.push(span);
        self.program.patterns.len() as PatternId - 1
    }

    fn fresh(&mut self) -> Var {
        self.program.var_spans.push(Span::default());
        self.program.var_spans.len() as Var - 1
    }

    fn declare(&mut self, name: &'a str, meaning: Meaning) {
        self.hidden.push((name, self.scope.insert(name, meaning)));
    }

    fn bind(&mut self, name: &'a str, span: Span) -> Var {
        let var = self.fresh();
        self.program.var_spans[var as usize] = span;
        self.declare(name, Meaning::Var(var));
        var
    }

    /// Runs `job`, then forgets the names it declared.
    fn scoped<T>(&mut self, job: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.hidden.len();
        let outcome = job(self)?;
        for (name, hidden) in self.hidden.drain(mark..).rev() {
            match hidden {
                Some(meaning) => self.scope.insert(name, meaning),
                None => self.scope.remove(name),
            };
        }
        Ok(outcome)
    }

    fn def(
        &mut self,
        private: bool,
        bindings: &'a [Binding<'a>],
        members: Vec<(String, Option<Sig>)>,
    ) -> Result<()> {
        let first_term = self.program.terms.len() as TermId;
        let group = self.group(bindings, true)?;
        if let [Binding { name, parameters, body }] = bindings
            && parameters.is_empty()
        {
            if self.is_value(*body, &mut Vec::new())? {
                self.take_lambdas_as_parameters(name.text, group);
            } else {
                self.declare(name.text, Meaning::Program(Named(group, 0)));
            }
        }
        let groups = group..self.program.groups.len() as GroupId;
        let terms = first_term..self.program.terms.len() as TermId;
        self.program.defs.push(Def { group, private, members, groups, terms });
        Ok(())
    }

    /// Makes `def f = g` and `def f = letrec …` functions like any other.
    fn take_lambdas_as_parameters(&mut self, name: &'a str, group: GroupId) {
        let Group { members, recursive } = &mut self.program.groups[group as usize];
        let member = &mut members[0];
        while let (Term::Lambda(var, body), false) =
            (&self.program.terms[member.body as usize], *recursive)
        {
            member.parameters.push(*var);
            member.body = *body;
        }
        let arity = member.parameters.len();
        self.declare(name, Meaning::Name(Named(group, 0), arity));
    }

    /// Also collects the names in a value, outside its functions.
    fn is_value(&self, id: ExprId, names: &mut Vec<ExprId>) -> Result<bool> {
        let (expr, span) = &self.file.exprs[id];
        let _level = span.within(limits::descend())?;
        let is_numeral = |expr: &ExprId| matches!(self.file.exprs[*expr].0, Expr::Numeral(_));
        match expr {
            Expr::Name(_) => {
                names.push(id);
                Ok(true)
            }
            Expr::Numeral(_) | Expr::Function(..) | Expr::Fix(_) => Ok(true),
            Expr::Construct(_, fields) => {
                fields.iter().try_fold(true, |all, field| Ok(all && self.is_value(*field, names)?))
            }
            Expr::Operate(Op::Add, left, right) if is_numeral(right) => self.is_value(*left, names),
            Expr::Operate(Op::Add, left, right) if is_numeral(left) => self.is_value(*right, names),
            _ => Ok(false),
        }
    }

    /// Lowers a group and leaves its names in scope.
    fn group(&mut self, bindings: &'a [Binding<'a>], sees_itself: bool) -> Result<GroupId> {
        let group = self.program.groups.len() as GroupId;
        self.program.groups.push(Group::default());
        let functions: Vec<_> =
            bindings.iter().map(|b| self.gather(&b.parameters, b.body)).collect();
        for (n, (Binding { name, .. }, (parameters, _))) in
            (0..).zip(bindings.iter().zip(&functions))
        {
            if matches!(self.scope.get(name.text), Some(Meaning::Recur(Named(g, _), _)) if *g == group)
            {
                return Err(name.span.error(format!("`{}` is defined twice", name.text)));
            }
            if parameters.is_empty() && bindings.len() > 1 {
                return Err(not_a_function(name.text, name.span));
            }
            if sees_itself {
                self.declare(name.text, Meaning::Recur(Named(group, n), parameters.len()));
            }
        }
        for (Binding { name, .. }, (parameters, body)) in bindings.iter().zip(&functions) {
            let (parameters, body) = self.function(parameters, *body)?;
            let member = Member { parameters, body, name: name.text.to_owned(), span: name.span };
            self.program.groups[group as usize].members.push(member);
        }
        for (n, (binding, (parameters, _))) in (0..).zip(bindings.iter().zip(&functions)) {
            self.declare(binding.name.text, Meaning::Name(Named(group, n), parameters.len()));
        }
        Ok(group)
    }

    /// Lowers the group of a `let rec` or a `letrec`.
    fn local_recursion(&mut self, bindings: &'a [Binding<'a>]) -> Result<GroupId> {
        let group = self.group(bindings, true)?;
        match self.program.group(group).members.iter().find(|member| member.parameters.is_empty()) {
            Some(member) => Err(not_a_function(&member.name, member.span)),
            None => Ok(group),
        }
    }

    /// Joins the parameters of directly nested functions.
    fn gather(&self, parameters: &[PatId], mut body: ExprId) -> (Vec<PatId>, ExprId) {
        let mut all = parameters.to_vec();
        while let Expr::Function(more, inner) = &self.file.exprs[body].0 {
            all.extend(more);
            body = *inner;
        }
        (all, body)
    }

    /// A parameter that is a pattern is matched once all arguments are there.
    fn function(&mut self, parameters: &[PatId], body: ExprId) -> Result<(Vec<Var>, TermId)> {
        if let Some(excess) = parameters.get(limits::nesting() as usize) {
            return Err(self.file.pats[*excess].1.error(limits::Limit::Nesting));
        }
        self.scoped(|this| {
            let (mut vars, mut matches) = (Vec::new(), Vec::new());
            for parameter in parameters {
                if let (Pat::Bind(name), span) = this.file.pats[*parameter] {
                    vars.push(this.bind(name, span));
                } else {
                    let var = this.fresh();
                    vars.push(var);
                    matches.push((var, this.pattern(*parameter)?, this.file.pats[*parameter].1));
                }
            }
            let mut body = this.expression(body)?;
            for (var, pattern, span) in matches.into_iter().rev() {
                let scrutinee = this.add(Term::Var(var), span);
                body = this.add_match(scrutinee, vec![(pattern, body)], span);
            }
            Ok((vars, body))
        })
    }

    fn pattern(&mut self, pattern: PatId) -> Result<PatternId> {
        self.subpattern(pattern, self.program.var_spans.len() as Var)
    }

    /// `first` is the first variable of the whole pattern.
    fn subpattern(&mut self, pattern: PatId, first: Var) -> Result<PatternId> {
        let (pattern, span) = &self.file.pats[pattern];
        let _level = span.within(limits::descend())?;
        let lowered = match pattern {
            Pat::Bind(name) => match self.scope.get(name) {
                Some(Meaning::Var(var)) if *var >= first && *name != "_" => {
                    return Err(span.error(format!("`{name}` is bound twice in one pattern")));
                }
                _ => Pattern::Bind(self.bind(name, *span)),
            },
            Pat::Numeral(n) => Pattern::Numeral(n.clone()),
            Pat::Construct(name, fields) => {
                let ctor = self.declarations.ctor(name, fields.len(), *span)?;
                let fields = fields
                    .iter()
                    .map(|field| self.subpattern(*field, first))
                    .collect::<Result<Vec<_>>>()?;
                match ctor {
                    Some(ctor) => Pattern::Construct(ctor, fields),
                    None => Pattern::Succ(fields[0]),
                }
            }
        };
        Ok(self.add_pattern(lowered, *span))
    }
}

fn not_a_function(name: &str, span: Span) -> crate::Error {
    span.error(format!("`{name}` is recursive, so it must be written as a function"))
}
