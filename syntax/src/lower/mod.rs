//! Resolves names and lowers the syntax tree to terms. This file has scopes and groups.

mod claim;
mod declaration;
mod equality;
mod expression;
mod item;
mod names;
mod written;

use crate::ast::{Binding, Expr, ExprId, Pat, PatId, Tree};
use crate::call_claim::CallClaim;
use crate::simple::{Findings, Notes};
use crate::term::{
    Def, Group, GroupId, Member, Named, Op, Pattern, PatternId, Program, Sig, Term, TermId, Var,
};
use crate::types::Types;
use crate::{Result, Span, limits};
pub use declaration::Declarations;
use item::Instance;
pub use names::Names;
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

struct Lowerer<'a, 'd> {
    tree: &'a Tree<'a>,
    names: &'a Names<'a>,
    declarations: &'d mut Declarations<'a>,
    findings: Option<&'d Findings>,
    /// The types of the findings, and those made from them.
    compared: Types,
    program: Program,
    claims: Vec<CallClaim>,
    notes: Notes,
    current: Instance,
    /// What the names of each finished item stand for.
    lowered: HashMap<Instance, Vec<Meaning>>,
    /// What the current item mentions and is not lowered yet.
    wanted: Vec<(Instance, Span)>,
    /// The current item's own names, and the local ones.
    scope: HashMap<&'a str, Meaning>,
    /// Each name brought into scope, with what it hid.
    hidden: Vec<(&'a str, Option<Meaning>)>,
}

/// Lowers the items of `files`, with `findings` if they were typed once before.
pub fn lower(
    declarations: &mut Declarations,
    files: &[usize],
    findings: Option<&Findings>,
) -> Result<(Program, Vec<CallClaim>, Notes)> {
    let (tree, names) = (declarations.tree, declarations.names);
    let mut lowerer = Lowerer {
        tree,
        names,
        declarations,
        findings,
        compared: findings.map(|it| it.types.clone()).unwrap_or_default(),
        program: Program::default(),
        claims: Vec::new(),
        notes: Notes::default(),
        current: Instance::default(),
        lowered: HashMap::new(),
        wanted: Vec::new(),
        scope: HashMap::new(),
        hidden: Vec::new(),
    };
    for item in files.iter().flat_map(|file| tree.files[*file].items.clone()) {
        lowerer.own_item(item)?;
    }
    Ok((lowerer.program, lowerer.claims, lowerer.notes))
}

impl<'a> Lowerer<'a, '_> {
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
        own: bool,
        bindings: &'a [Binding<'a>],
        members: Vec<(String, Option<Sig>)>,
    ) -> Result<()> {
        let first_term = self.program.terms.len() as TermId;
        let group = self.group(bindings, true)?;
        if let [Binding { name, parameters, body }] = bindings
            && parameters.is_empty()
        {
            if self.is_value(*body)? {
                self.take_lambdas_as_parameters(name.text, group);
            } else {
                self.declare(name.text, Meaning::Program(Named(group, 0)));
            }
        }
        let groups = group..self.program.groups.len() as GroupId;
        let terms = first_term..self.program.terms.len() as TermId;
        self.program.defs.push(Def { group, private, own, members, groups, terms });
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

    fn is_value(&self, id: ExprId) -> Result<bool> {
        let (expr, span) = &self.tree.exprs[id];
        let _level = span.within(limits::descend())?;
        let is_numeral = |expr: &ExprId| matches!(self.tree.exprs[*expr].0, Expr::Numeral(_));
        match expr {
            Expr::Name(_) | Expr::Numeral(_) | Expr::Function(..) | Expr::Fix(_) => Ok(true),
            Expr::Construct(_, fields) => {
                fields.iter().try_fold(true, |all, field| Ok(all && self.is_value(*field)?))
            }
            Expr::Operate(Op::Add, left, right) if is_numeral(right) => self.is_value(*left),
            Expr::Operate(Op::Add, left, right) if is_numeral(left) => self.is_value(*right),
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
        while let Expr::Function(more, inner) = &self.tree.exprs[body].0 {
            all.extend(more);
            body = *inner;
        }
        (all, body)
    }

    /// A parameter that is a pattern is matched once all arguments are there.
    fn function(&mut self, parameters: &[PatId], body: ExprId) -> Result<(Vec<Var>, TermId)> {
        if let Some(excess) = parameters.get(limits::nesting() as usize) {
            return Err(self.tree.pats[*excess].1.error(limits::Limit::Nesting));
        }
        self.scoped(|this| {
            let (mut vars, mut matches) = (Vec::new(), Vec::new());
            for parameter in parameters {
                if let (Pat::Bind(name), span) = this.tree.pats[*parameter] {
                    vars.push(this.bind(name, span));
                } else {
                    let var = this.fresh();
                    vars.push(var);
                    matches.push((var, this.pattern(*parameter)?, this.tree.pats[*parameter].1));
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
        let (pattern, span) = &self.tree.pats[pattern];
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
                let ctor = self.declarations.ctor(name, fields.len(), self.current.item, *span)?;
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
