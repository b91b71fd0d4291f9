//! From a state's term to its tree: one rule for each kind of node.

use super::logic::Logic;
use super::machine::{Config, Env, Focus, Machine};
use super::sorts::Head;
use super::states::{Declared, Kind, Point, System};
use super::values::{Shape, Val};
use super::{Checked, entry, require};
use mast_cert::symbolic::{Atom, Branch, Case, Citation, Form, Node, Sort, SortId, Unknown, Value};
use mast_syntax::limits;
use mast_syntax::term::{Op, Term};

/// What an edge brings into scope, and where the machine stands after it.
#[derive(Default)]
struct Edge {
    unknowns: Vec<SortId>,
    hypotheses: Vec<Form>,
    known: Option<(Unknown, Val)>,
    /// `None` if the machine stands where it stood.
    focus: Option<Focus>,
}

impl Edge {
    fn to(focus: Focus) -> Edge {
        Edge { focus: Some(focus), ..Edge::default() }
    }

    fn under(hypothesis: Form) -> Edge {
        Edge { hypotheses: vec![hypothesis], ..Edge::default() }
    }
}

type Ruled = Checked<(Kind, Vec<Edge>)>;

struct Grower<'s, 'c> {
    system: &'s System<'c>,
    state: &'s Declared<'c>,
    machine: Machine<'c>,
    nodes: std::slice::Iter<'c, Node>,
    points: Vec<Point>,
}

const ONE_EACH: &str = "a tree has one node for each place that it reaches";
const WRONG_RULE: &str = "a node's rule is for the term in focus";

pub fn grow<'c>(
    logic: &mut Logic,
    system: &System<'c>,
    state: usize,
    nodes: &'c [Node],
) -> Checked<Vec<Point>> {
    let (state, mut machine) = (&system.states[state], Machine::default());
    let focus = Focus::Term(state.given.0, machine.bind(None, state.variables.iter().copied()));
    let mut grower = Grower { system, state, machine, nodes: nodes.iter(), points: Vec::new() };
    let start = Config { focus, waiting: None };
    state.inside(logic, |logic| grower.follow(logic, Edge::default(), start, false))?;
    require(grower.nodes.next().is_none(), ONE_EACH).map(|()| grower.points)
}

/// The term in focus, which the node's rule takes apart.
fn in_focus<'a>(logic: &Logic<'a>, config: Config) -> Checked<(&'a Term, Env)> {
    let Focus::Term(term, env) = config.focus else { return Err(WRONG_RULE.into()) };
    Ok((logic.program.term(term), env))
}

impl Grower<'_, '_> {
    /// `moved` is whether the machine has left the state's own term.
    fn follow(
        &mut self,
        logic: &mut Logic,
        edge: Edge,
        from: Config,
        moved: bool,
    ) -> Checked<usize> {
        let config = Config { focus: edge.focus.unwrap_or(from.focus), ..from };
        logic.values.known.extend(edge.known);
        let at = logic.under(&edge.unknowns, &edge.hypotheses, |logic| {
            self.node(logic, config, moved || edge.focus.is_some())
        })?;
        edge.known.map(|(unknown, _)| logic.values.known.remove(&unknown));
        (self.points[at].unknowns, self.points[at].hypotheses) = (edge.unknowns, edge.hypotheses);
        Ok(at)
    }

    fn node(&mut self, logic: &mut Logic, mut config: Config, moved: bool) -> Checked<usize> {
        limits::spend(32)?;
        let Node(steps, answers, branch) = self.nodes.next().ok_or(ONE_EACH)?;
        self.machine.answers = answers.iter();
        let earlier = self.machine.bindings.len();
        for _ in 0..*steps {
            config = self.machine.step(logic, config)?;
        }
        if let Some(trace) = &mut logic.trace {
            let bound = self.machine.bindings[earlier..].iter().map(|it| (it.0, it.1));
            trace.nodes.push((bound.collect(), config.waiting.is_none()));
        }
        require(self.machine.answers.len() == 0, "each test has one answer")?;
        if let Focus::Term(term, _) = config.focus {
            logic.latest = Some(term);
        }
        let (kind, edges) = self.rule(logic, config, branch)?;
        let (at, ticks) = (self.points.len(), std::mem::take(&mut self.machine.ticks));
        let (unknowns, hypotheses, children) = Default::default();
        let mut point = Point { unknowns, hypotheses, ticks, kind, children, live: false };
        let callee = point.callee().map(|callee| &self.system.states[callee as usize]);
        point.live = callee.is_some_and(|callee| callee.component == self.state.component);
        let moved = moved || *steps > 0;
        require(moved || !point.live, "a step comes before any call within the component")?;
        self.points.push(point);
        for edge in edges {
            let child = self.follow(logic, edge, config, moved)?;
            self.points[at].children.push(child);
        }
        Ok(at)
    }

    fn rule(&mut self, logic: &mut Logic, config: Config, branch: &Branch) -> Ruled {
        match branch {
            Branch::Return(case, values) => self.give_back(logic, config, *case, values),
            Branch::Coin => {
                let (Term::Choice(arms), env) = in_focus(logic, config)? else {
                    return Err(WRONG_RULE.into());
                };
                limits::spend(16 * arms.len())?;
                let edges = arms.iter().map(|(_, arm)| Edge::to(Focus::Term(*arm, env)));
                Ok((Kind::Coin(arms.iter().map(|(p, _)| p.clone()).collect()), edges.collect()))
            }
            Branch::Draw(cuts) => self.draw(logic, config, cuts),
            Branch::Split(test) => {
                logic.check_integer(test)?;
                Ok((Kind::Any, vec![Edge::under(test.clone()), Edge::under(test.opposite()?)]))
            }
            Branch::Open(unknown) => open(logic, *unknown),
            Branch::Divide(positive, quotient) => self.divide(logic, config, *positive, quotient),
            Branch::Forget(closure, sort, body) => self.forget(logic, closure, *sort, body),
            Branch::Call(citation) => self.call(logic, config, citation),
            Branch::Apply(argument) => self.apply_unknown(logic, config, argument),
            Branch::Absurd => logic.absurd().map(|()| (Kind::Any, Vec::new())),
        }
    }

    /// ```text
    /// nothing waits     the value is the case's at σ     the case's conditions hold at σ
    /// ```
    fn give_back(&self, logic: &mut Logic, config: Config, case: u32, given: &[Value]) -> Ruled {
        let Config { focus: Focus::Value(result), waiting: None } = config else {
            return Err("a return is of the value of the whole term".into());
        };
        let Case(sorts, _, conditions) = entry(self.state.cases(), case, "a return is to a case")?;
        limits::spend(self.state.unknowns.len())?;
        let values = [&self.state.unknowns[..], &logic.read_all(given, sorts)?].concat();
        let described = logic.value_at(self.state.results[case as usize], &values)?;
        logic.same(described, result)?;
        for condition in logic.forms_at(conditions, &values)? {
            logic.show(&condition, "the conditions of a case hold")?;
        }
        Ok((Kind::Return(case as usize, values), Vec::new()))
    }

    /// ```text
    /// e ≥ 1     0 = c_0 ≤ … ≤ c_k = e     piece j has a fresh u, with c_j ≤ u < c_(j+1)
    /// ```
    fn draw(&self, logic: &mut Logic, config: Config, inner: &[Form]) -> Ruled {
        let (Term::Uniform(bound), env) = in_focus(logic, config)? else {
            return Err(WRONG_RULE.into());
        };
        let bound = self.machine.number(logic, *bound, env)?;
        logic.at_most(&Form::int(1), &bound, "the bound of a draw is at least 1")?;
        inner.iter().try_for_each(|cut| logic.check_integer(cut))?;
        let cuts = [&[Form::ZERO], inner, &[bound]].concat();
        let (nat, drawn) = (logic.sorts.add(Sort::Nat)?, next_number(logic));
        let mut edges = Vec::new();
        for (low, high) in cuts.iter().zip(&cuts[1..]) {
            logic.at_most(low, high, "the cuts of a draw are in order")?;
            let last = high.offset(-1)?;
            // A piece of one value is that value, so that what is known exactly stays so.
            let value = Shape::Number(if last == *low { low.clone() } else { drawn.clone() });
            let hypotheses = vec![drawn.minus(low)?, last.minus(&drawn)?];
            let edge = Edge::to(Focus::Value(logic.values.add(value)));
            edges.push(Edge { unknowns: vec![nat], hypotheses, ..edge });
        }
        Ok((Kind::Draw(cuts), edges))
    }

    /// With `r = a − q·d`: if `d ≥ 1` then `0 ≤ r < d`, and if `d ≤ −1` then `d < r ≤ 0`. That is
    /// assumed of a fresh `q`, and shown of a given one.
    fn divide(
        &self,
        logic: &mut Logic,
        config: Config,
        positive: bool,
        given: &Option<Form>,
    ) -> Ruled {
        let (Term::Operate(op @ (Op::Divide | Op::Remainder), a, d), env) =
            in_focus(logic, config)?
        else {
            return Err(WRONG_RULE.into());
        };
        let (a, d) = (self.machine.number(logic, *a, env)?, self.machine.number(logic, *d, env)?);
        let sign = Form::int(if positive { 1 } else { -1 });
        let most = sign.times(&d)?.offset(-1)?;
        logic.show(&most, "a divisor has the sign that the certificate says")?;
        given.iter().try_for_each(|quotient| logic.check_integer(quotient))?;
        let quotient = given.clone().unwrap_or_else(|| next_number(logic));
        let remainder = a.minus(&quotient.times(&d)?)?;
        let size = sign.times(&remainder)?;
        let hypotheses = vec![size.clone(), most.minus(&size)?];
        let value = Shape::Number(if *op == Op::Divide { quotient } else { remainder });
        let edge = Edge::to(Focus::Value(logic.values.add(value)));
        if given.is_none() {
            let unknowns = vec![logic.sorts.add(Sort::Int)?];
            return Ok((Kind::Any, vec![Edge { unknowns, hypotheses, ..edge }]));
        }
        hypotheses.iter().try_for_each(|it| logic.show(it, "a given quotient is the quotient"))?;
        Ok((Kind::Any, vec![edge]))
    }

    /// ```text
    /// for a fresh x : σ, the closure's body ends with a total τ     so the closure is a total σ → τ
    /// ```
    fn forget(
        &mut self,
        logic: &mut Logic,
        closure: &Value,
        sort: SortId,
        body: &Citation,
    ) -> Ruled {
        let closure = logic.read(closure)?;
        logic.sorts.check_named(&[sort])?;
        let (&Sort::Arrow(from, to), Shape::Closure(..)) =
            (logic.sorts.get(sort), &*logic.values.get(closure))
        else {
            return Err("what is forgotten is a closure, at the sort of a function".into());
        };
        let argument = logic.fresh(&[from])[0];
        logic.under(&[from], &[], |logic| {
            let focus = self.machine.enter(logic, closure, argument)?;
            self.system.cite_total(logic, &self.machine, focus, body, to)
        })?;
        let known = Some((logic.scope.unknowns.len() as Unknown, closure));
        Ok((Kind::Any, vec![Edge { unknowns: vec![sort], known, ..Edge::default() }]))
    }

    fn call(&self, logic: &mut Logic, config: Config, citation: &Citation) -> Ruled {
        let (callee, values) = self.system.cite(logic, &self.machine, config.focus, citation)?;
        let edges = (0..callee.cases().len()).map(|case| {
            let outcome = callee.outcome(logic, case, &values)?;
            let (unknowns, hypotheses) = (outcome.unknowns.to_vec(), outcome.conditions);
            Ok(Edge { unknowns, hypotheses, ..Edge::to(Focus::Value(outcome.result)) })
        });
        let edges = edges.collect::<Checked<_>>()?;
        Ok((Kind::Call(Some(citation.0), values), edges))
    }

    /// ```text
    /// f is an unknown of the sort σ → τ     the argument is a total σ     the result is a fresh τ
    /// ```
    fn apply_unknown(&self, logic: &mut Logic, config: Config, given: &Value) -> Ruled {
        const UNKNOWN: &str = "a function that is not entered is an unknown one";
        let (Term::Apply(function, arguments), env) = in_focus(logic, config)? else {
            return Err(WRONG_RULE.into());
        };
        let function = self.machine.value(logic, *function, env)?;
        let (Shape::Unknown(function), &[argument]) =
            (&*logic.values.get(function), &arguments[..])
        else {
            return Err(UNKNOWN.into());
        };
        let &Sort::Arrow(from, to) = logic.sorts.get(logic.scope.unknowns[*function as usize])
        else {
            return Err(UNKNOWN.into());
        };
        let given = logic.read(given)?;
        logic.fit(given, from)?;
        let argument = self.machine.value(logic, argument, env)?;
        logic.same(given, argument)?;
        let edge = Edge { unknowns: vec![to], ..Edge::to(Focus::Value(logic.fresh(&[to])[0])) };
        Ok((Kind::Call(None, Vec::new()), vec![edge]))
    }
}

/// The next unknown to come into scope, as a number.
fn next_number(logic: &Logic) -> Form {
    Form::atom(Atom(logic.scope.unknowns.len() as Unknown, None))
}

/// For each constructor or λ of the unknown's sort: fresh fields, and for each measure on that sort an
/// equation, as two hypotheses.
fn open(logic: &mut Logic, unknown: Unknown) -> Ruled {
    let sort = *entry(&logic.scope.unknowns, unknown, "each unknown is in scope")?;
    require(!logic.values.known.contains_key(&unknown), "an unknown is opened once on a path")?;
    let mut edges = Vec::new();
    for head in logic.sorts.heads(sort)? {
        limits::spend(16)?;
        let unknowns = logic.sorts.fields(sort, head)?;
        let fields = logic.fresh(&unknowns);
        let value = logic.values.add(match head {
            Head::Constructor(ctor) => Shape::Construct(ctor, fields),
            Head::Lambda(term) => Shape::Closure(term, fields),
        });
        let mut hypotheses = Vec::new();
        for measure in logic.sorts.measures_on(sort).iter().copied().map(Some) {
            let (whole, parts) =
                (Form::atom(Atom(unknown, measure)), logic.measure(measure, value)?);
            hypotheses.extend([whole.minus(&parts)?, parts.minus(&whole)?]);
        }
        edges.push(Edge { unknowns, hypotheses, known: Some((unknown, value)), focus: None });
    }
    Ok((Kind::Any, edges))
}
