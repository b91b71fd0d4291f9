//! One state's tree: follows each path, and makes a node wherever the machine cannot go on alone.

use super::halt::{Halt, Need, Run, stuck};
use super::layout::Layout;
use super::machine::{Env, Focus, Next, Step, Waiting};
use super::scope::Scope;
use super::sorts::Sorts;
use super::survey::Survey;
use super::table::{Grain, Purpose, Table};
use super::value::{self, Value};
use crate::symbolic::arithmetic::forms::{FormExt, floor, number};
use crate::symbolic::system::{Case, Kind, Node, State, StateId, Unknowns};
use mast_cert::symbolic::{self as cert, Atom, Branch, Form, Sort, Unknown};
use mast_syntax::Num;
use mast_syntax::limits;
use mast_syntax::term::{Named, Op, Term, TermId};
use rpds::List;
use std::rc::Rc;

mod calls;
mod draws;
mod targets;

/// The levels of [`Grain::coarseness`], each of which gives up something more.
const NO_ENUMERATION: u8 = 1;
const NO_COUNTING_DOWN: u8 = 2;
const JOINS: u8 = 3;
const COARSEST: u8 = 4;

/// A call of a recursive function that is being unfolded.
struct Unfolding {
    function: Named,
    /// The call from outside that started the recursion.
    site: TermId,
    /// Whether this is that call.
    is_first: bool,
    waiting: usize,
    extents: Vec<Option<Num>>,
}

/// The tests at the start of a function, which are made before its state is chosen.
#[derive(Clone)]
struct Guard {
    waiting: usize,
    inside: bool,
    outcomes: Vec<bool>,
}

/// A piece of a draw that a test below it may cut.
struct Piece {
    drawn: Unknown,
    ends: [Form; 2],
    is_fixed: bool,
    above: Scope,
}

#[derive(Clone)]
struct Path {
    focus: Focus,
    waiting: Waiting,
    scope: Scope,
    /// Since the last node: what its edge brought, and the steps with their answers and calls.
    fresh: Unknowns,
    steps: u32,
    answers: Vec<bool>,
    ticks: u32,
    site: TermId,
    has_moved: bool,
    /// The outcomes of all tests so far, if the strategy tells routes apart.
    route: Vec<bool>,
    /// Set if the term in focus is to cite a state.
    citing: Option<Purpose>,
    guard: Option<Guard>,
    unfolding: List<Unfolding>,
    pieces: List<Piece>,
    awaited: List<targets::Awaited>,
    /// Each random node above, with what is known there, if tests are to be made before them.
    random: List<(usize, Scope)>,
    /// For the draw in focus.
    cuts: Vec<Form>,
}

struct Grower<'a, 's, 't> {
    sorts: &'a mut Sorts<'s>,
    survey: &'a Survey,
    table: &'a mut Table<'t>,
    id: StateId,
    layout: Rc<Layout>,
    grain: Grain,
    nodes: Vec<Node>,
}

pub fn state(sorts: &mut Sorts, survey: &Survey, table: &mut Table, id: StateId) -> Run<State> {
    loop {
        table.entries[id].departures.clear();
        let (layout, grain) = (table.entries[id].layout.clone(), table.entries[id].grain.clone());
        let outcome =
            Grower { sorts, survey, table, id, layout, grain, nodes: Vec::new() }.finish();
        let grain = &mut table.entries[id].grain;
        match outcome {
            Err(Halt::Fold(site)) => _ = grain.folded.insert(site),
            Err(Halt::TooLarge) => grain.coarseness += 1,
            other => return other,
        }
    }
}

impl Path {
    /// The start of a subtree.
    fn below(&self, fresh: Unknowns, focus: Option<Focus>) -> Run<Path> {
        let scope = self.scope.with(&fresh)?;
        let mut path =
            Path { scope, fresh, steps: 0, answers: Vec::new(), ticks: 0, ..self.clone() };
        if let Some(focus) = focus {
            (path.focus, path.citing, path.cuts) = (focus, None, Vec::new());
            path.has_moved = true;
        }
        Ok(path)
    }

    /// For a node that is random, or a call.
    fn leave_guard(&self) -> Run<()> {
        if self.guard.is_some() { Err(Halt::Unguarded) } else { Ok(()) }
    }
}

impl Grower<'_, '_, '_> {
    fn finish(mut self) -> Run<State> {
        let (key, layout) = (&self.table.entries[self.id].key, self.layout.clone());
        let filled = key.shapes.iter().map(|(var, shape)| Ok((*var, layout.fill(shape)?)));
        let (term, values) = (key.term, filled.collect::<Run<Vec<_>>>()?);
        let variables =
            values.iter().map(|(var, value)| Ok((*var, value.written()?))).collect::<Run<_>>()?;
        let scope = Scope {
            sorts: layout.unknowns.sorts.clone().into(),
            facts: layout.facts.clone(),
            ..Scope::default()
        };
        let (waiting, steps, answers, ticks, citing, guard, unfolding, pieces, random, cuts) =
            Default::default();
        let (focus, fresh) =
            (Focus::Term(term, Env::new(key.instance).bind(values)), layout.unknowns.clone());
        let path = Path {
            focus,
            waiting,
            scope,
            fresh,
            steps,
            answers,
            ticks,
            site: term,
            has_moved: false,
            route: Vec::new(),
            citing,
            guard,
            unfolding,
            pieces,
            awaited: List::new(),
            random,
            cuts,
        };
        self.subtree(path)?;
        let cases = self.table.entries[self.id].cases.iter().map(|((shape, _), case)| {
            Ok(Case {
                unknowns: case.layout.unknowns.clone(),
                result: case.layout.fill(shape)?.written()?,
            })
        });
        let (cases, identity) = (cases.collect::<Run<_>>()?, value::written(&layout.identity)?);
        Ok(State {
            term,
            unknowns: layout.unknowns.clone(),
            identity,
            variables,
            cases,
            nodes: self.nodes,
        })
    }

    fn push(&mut self, path: &Path, branch: Branch, kind: Kind) -> Run<usize> {
        limits::spend(64)?;
        // No coarser tree has fewer arms, and each arm takes a call and a return.
        let most = self.table.strategy.most_nodes.max(3 * self.survey.widest);
        if self.nodes.len() > most && self.grain.coarseness < COARSEST {
            return Err(Halt::TooLarge);
        }
        let (fresh, facts, scope) =
            (path.fresh.clone(), path.scope.facts.clone(), path.scope.sorts.len() as u32);
        let given = cert::Node(path.steps, path.answers.clone(), branch);
        self.nodes.push(Node {
            fresh,
            facts,
            scope,
            given,
            ticks: path.ticks,
            site: path.site,
            kind,
            children: Vec::new(),
        });
        Ok(self.nodes.len() - 1)
    }

    fn child(&mut self, parent: usize, path: Path) -> Run<()> {
        let at = self.nodes.len();
        self.subtree(path)?;
        self.nodes[parent].children.push(at);
        Ok(())
    }

    /// Sees first whether new hypotheses end the path, or say more of integers than they show.
    fn subtree(&mut self, path: Path) -> Run<()> {
        if !path.fresh.hypotheses.is_empty() {
            if path.scope.facts.is_absurd()? {
                return self.push(&path, Branch::Absurd, Kind::Absurd).map(drop);
            }
            if let Some(rounded) = path.scope.facts.rounded()? {
                return self.split(&path, rounded);
            }
        }
        self.follow(path, false)
    }

    /// `entered` is whether the `let` in focus is already known as a place to which a guard may fall back.
    fn follow(&mut self, mut path: Path, mut entered: bool) -> Run<()> {
        let _level = limits::descend()?;
        loop {
            if let Some(guard) = path.guard.take_if(|it| it.waiting == path.waiting.len()) {
                let term = if let Focus::Term(term, _) = path.focus {
                    Some(self.sorts.source.program.term(term))
                } else {
                    None
                };
                match term {
                    None => {}
                    Some(Term::Let(..)) if !entered => return self.try_guard(path, guard),
                    Some(Term::Choice(_) | Term::Uniform(_) | Term::Apply(..)) => {
                        path.citing = Some(Purpose::Call(guard.inside, guard.outcomes));
                    }
                    Some(_) => path.guard = Some(guard),
                }
            }
            entered = false;
            match self.advance(&mut path) {
                Ok(true) => {}
                Ok(false) => return Ok(()),
                Err(Halt::Needs(need)) => return self.meet(&path, need),
                Err(other) => return Err(other),
            }
        }
    }

    /// Goes on with the tests, unless this `let` turns out to do more than test.
    fn try_guard(&mut self, mut path: Path, guard: Guard) -> Run<()> {
        let mark = self.nodes.len();
        match self.follow(Path { guard: Some(guard.clone()), ..path.clone() }, true) {
            Err(Halt::Unguarded) => self.nodes.truncate(mark),
            other => return other,
        }
        path.citing = Some(Purpose::Call(guard.inside, guard.outcomes));
        self.follow(path, false)
    }

    /// Takes a step and returns true, or makes all the rest of the subtree. A need comes before any node.
    fn advance(&mut self, path: &mut Path) -> Run<bool> {
        let (term, env) = match path.focus.clone() {
            Focus::Term(term, env) => (term, env),
            Focus::Value(value) => {
                let Some((var, body, env)) = path.waiting.first().cloned() else {
                    return self.give_back(path, &value).map(|()| false);
                };
                while path.unfolding.first().is_some_and(|it| it.waiting >= path.waiting.len()) {
                    path.unfolding.drop_first_mut();
                }
                path.waiting.drop_first_mut();
                (path.focus, path.steps) =
                    (Focus::Term(body, env.bind([(var, value)])), path.steps + 1);
                return Ok(true);
            }
        };
        if let Some(purpose) = path.citing.clone() {
            return self.cite(path, term, &env, &purpose).map(|()| false);
        }
        let mut step = Step { sorts: self.sorts, scope: &path.scope, outcomes: Vec::new() };
        let (next, outcomes) = (step.take(term, &env), step.outcomes);
        let next = match next {
            // A closure of a family may apply another without end, with no named function between.
            Err(Halt::Needs(Need::Open(it)))
                if path.has_moved && self.sorts.is_family(path.scope.sorts[it as usize]) =>
            {
                path.citing = Some(Purpose::Join(false));
                return Ok(true);
            }
            next => next?,
        };
        path.focus = match (next, self.sorts.source.program.term(term)) {
            (Next::To(focus), _) => focus,
            (Next::Bound(bound), Term::Let(var, _, body)) => {
                path.waiting.push_front_mut((*var, *body, env.clone()));
                path.citing = self.join(bound);
                Focus::Term(bound, env)
            }
            (Next::Called(function, arguments, inner), _) => {
                self.enter(path, term, function, (&arguments, inner))?
            }
            (Next::Coin, Term::Choice(arms)) => {
                return self.random(path, |this, path| this.coin(path, arms, &env)).map(|()| false);
            }
            (Next::Draw(bound), _) => {
                return self.random(path, |this, path| this.draw(path, bound)).map(|()| false);
            }
            (Next::Divide(a, d, positive), Term::Operate(op, ..)) => {
                let natural =
                    self.sorts.of_term(term, env.instance)? == self.sorts.add(Sort::Nat)?;
                return self.divide(path, *op, [a, d], (positive, natural)).map(|()| false);
            }
            (Next::Apply(function, argument), _) => {
                return self.apply_unknown(path, term, &function, &argument).map(|()| false);
            }
            _ => return Err(stuck()),
        };
        (path.steps, path.has_moved) = (path.steps + 1, true);
        path.answers.extend(outcomes.iter().filter(|it| it.1).map(|it| it.0));
        if self.table.strategy.routes {
            path.route.extend(outcomes.iter().map(|it| it.0));
        }
        path.guard
            .iter_mut()
            .for_each(|guard| guard.outcomes.extend(outcomes.iter().map(|it| it.0)));
        Ok(true)
    }

    fn meet(&mut self, path: &Path, need: Need) -> Run<()> {
        match need {
            Need::Test(test, operands) => {
                let test = path.scope.facts.reduce(&test)?.tightened()?;
                draws::cut_for(path, &test, &operands, self.hoists())?;
                targets::aim_for(path, &test)?;
                self.test(path, test)
            }
            Need::Open(unknown) => self.open(path, unknown),
            Need::Forget(closure, sort) => self.forget(path, closure, sort),
        }
    }

    fn hoists(&self) -> bool {
        self.table.strategy.hoists && self.grain.coarseness < NO_ENUMERATION
    }

    /// Splits as early as it can, for then what is drawn after the test cannot sway it.
    fn test(&mut self, path: &Path, test: Form) -> Run<()> {
        let is_known = |(_, scope): &&(usize, Scope)| {
            test.atoms().all(|it| (it.0 as usize) < scope.sorts.len())
        };
        match path.random.iter().take_while(is_known).last() {
            Some((at, scope))
                if !scope.facts.entails(&test)? && !scope.facts.entails(&test.opposite()?)? =>
            {
                Err(Halt::Hoist(*at, test))
            }
            _ => self.split(path, test),
        }
    }

    /// Makes the random node that `make` makes, below any test that is hoisted above it.
    fn random(&mut self, path: &Path, make: impl FnOnce(&mut Self, &Path) -> Run<()>) -> Run<()> {
        path.leave_guard()?;
        if !self.hoists() {
            return make(self, path);
        }
        let (at, mut inner) = (self.nodes.len(), path.clone());
        inner.random.push_front_mut((at, path.scope.clone()));
        match make(self, &inner) {
            Err(Halt::Hoist(above, test)) if above == at => {
                self.nodes.truncate(at);
                self.split(path, test)
            }
            other => other,
        }
    }

    fn split(&mut self, path: &Path, test: Form) -> Run<()> {
        let at = self.push(path, Branch::Split(test.clone()), Kind::Any)?;
        for side in [test.clone(), test.opposite()?] {
            self.child(at, path.below(Unknowns::under(vec![side]), None)?)?;
        }
        Ok(())
    }

    fn coin(&mut self, path: &Path, arms: &[(Num, TermId)], env: &Env) -> Run<()> {
        let at = self.push(
            path,
            Branch::Coin,
            Kind::Coin(arms.iter().map(|arm| arm.0.clone()).collect()),
        )?;
        arms.iter().try_for_each(|(_, arm)| {
            self.child(at, path.below(Unknowns::default(), Some(Focus::Term(*arm, env.clone())))?)
        })
    }

    fn open(&mut self, path: &Path, unknown: Unknown) -> Run<()> {
        let sort = path.scope.sorts[unknown as usize];
        let at = self.push(path, Branch::Open(unknown), Kind::Any)?;
        for (head, fields) in self.sorts.alternatives(sort)? {
            let (mut fresh, fields) = self.sorts.fresh(path.scope.sorts.len(), &fields)?;
            let built = head.with_parts(fields);
            for measure in self.sorts.measures_on(sort)?.iter().copied().map(Some) {
                let gap = Form::atom(Atom(unknown, measure))
                    .minus(&self.sorts.measure(measure, &built)?)?;
                fresh.hypotheses.extend([gap.negated()?, gap].into_iter().rev());
            }
            let mut below = path.below(fresh, None)?;
            below.scope.opened.push_front_mut((unknown, built));
            self.child(at, below)?;
        }
        Ok(())
    }

    fn divide(
        &mut self,
        path: &Path,
        op: Op,
        [a, d]: [Form; 2],
        (positive, natural): (bool, bool),
    ) -> Run<()> {
        let given = known_quotient(&path.scope, &a, &d)?;
        let at = self.push(path, Branch::Divide(positive, given.clone()), Kind::Any)?;
        let quotient = given.clone().unwrap_or_else(|| number(path.scope.sorts.len() as Unknown));
        let remainder = a.minus(&quotient.times(&d)?)?;
        let mut fresh = Unknowns::default();
        if given.is_none() {
            let (int, sign) = (self.sorts.add(Sort::Int)?, Num::int(if positive { 1 } else { -1 }));
            let size = remainder.scaled(&sign)?;
            fresh = self.sorts.fresh(path.scope.sorts.len(), &[int])?.0;
            fresh.hypotheses = vec![size.clone(), d.scaled(&sign)?.offset(-1)?.minus(&size)?];
        }
        let value = if op == Op::Divide { quotient.clone() } else { remainder };
        let below = path.below(fresh, Some(Focus::Value(value.into())))?;
        if !natural || below.scope.facts.entails(&quotient)? {
            return self.child(at, below);
        }
        let first = self.nodes.len();
        self.nodes[at].children.push(first);
        self.split(&below, quotient)
    }

    fn give_back(&mut self, path: &Path, result: &Value) -> Run<()> {
        let layout = self.layout.clone();
        let (case, values, conditions) =
            self.table.give_back(self.sorts, (self.id, &layout), &path.scope, result)?;
        conditions.iter().try_for_each(|it| path.scope.establish(it))?;
        let sorts = &self.table.entries[self.id].cases[case].layout.unknowns.sorts;
        let images = self.sorts.images(layout.identity.len(), sorts, &values)?;
        self.push(
            path,
            Branch::Return(case as u32, value::written(&values)?),
            Kind::Return(case, images),
        )
        .map(drop)
    }
}

/// The quotient as a form, where the remainder is a known constant or the dividend is too small to divide.
fn known_quotient(scope: &Scope, a: &Form, d: &Form) -> Run<Option<Form>> {
    if let Some(d) = scope.facts.constant(d)? {
        let exact = scope.facts.reduce(a)?.scaled(&Num::ONE.over(&d)?)?;
        let quotient =
            Form(exact.varying().to_vec()).plus(&Form::constant(floor(&exact.constant_term())?))?;
        if quotient.is_integer() {
            return Ok(Some(quotient));
        }
    }
    let is_below = scope.facts.entails(a)? && scope.facts.entails(&d.minus(a)?.offset(-1)?)?;
    Ok(is_below.then_some(Form::ZERO))
}
