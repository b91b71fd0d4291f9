//! One state's tree, with a name for every unknown in it.

use super::replay::Replay;
use crate::notation::{Names, joined};
use mast_cert::symbolic::{Branch, Case, StateId};
use mast_syntax::term::Var;
use mast_verify::symbolic::Checked;
use mast_verify::symbolic::states::{Declared, Kind, Point};
use mast_verify::symbolic::values::Val;

const MOST_VARIABLES: usize = 50;

type Traced = (Vec<(Var, Val)>, bool);

pub struct Scene<'r, 'c> {
    pub replay: &'r Replay<'r, 'c>,
    pub id: StateId,
    pub state: &'r Declared<'c>,
    /// Those of the state's own unknowns.
    pub names: Names,
    nodes: &'r [Traced],
    parents: Vec<usize>,
    /// For each node, how many unknowns are in scope there.
    pub scopes: Vec<usize>,
    /// For each node and each unknown that comes into scope there, the first variable to hold it.
    holders: Vec<Vec<Option<Var>>>,
}

impl<'r, 'c> Scene<'r, 'c> {
    /// `nodes` is the trace from the state's first node on.
    pub fn new(replay: &'r Replay<'r, 'c>, id: StateId, nodes: &'r [Traced]) -> Self {
        let state = replay.state(id);
        let (count, own) = (state.points.len(), state.unknowns.len());
        let (mut parents, mut scopes) = (vec![0; count], vec![own; count]);
        let mut holders: Vec<_> =
            state.points.iter().map(|it| vec![None; it.unknowns.len()]).collect();
        // For each unknown in scope past the state's own, its node and its place there.
        let (mut own_holders, mut origins) = (vec![None; own], Vec::new());
        for (at, point) in state.points.iter().enumerate() {
            origins.truncate(scopes[parents[at]] - own);
            origins.extend((0..point.unknowns.len()).map(|nth| (at, nth)));
            scopes[at] = own + origins.len();
            point.children.iter().for_each(|child| parents[*child] = at);
            for (var, value) in &nodes[at].0 {
                let Some(unknown) = replay.unknown_in(*value) else { continue };
                let holder = match unknown.checked_sub(own).map(|later| origins[later]) {
                    Some((node, nth)) => &mut holders[node][nth],
                    None => &mut own_holders[unknown],
                };
                *holder = holder.or_else(|| replay.notation.variable(*var).map(|_| *var));
            }
        }
        let names = replay.notation.names_with(state.given, |it| own_holders[it as usize]);
        Scene { replay, id, state, names, nodes, parents, scopes, holders }
    }

    pub fn point(&self, at: usize) -> &'r Point {
        &self.state.points[at]
    }

    pub fn branch(&self, at: usize) -> &'c Branch {
        &self.state.given.5[at].2
    }

    /// Whether no `let` waits for what the node does.
    pub fn is_last(&self, at: usize) -> bool {
        self.nodes[at].1
    }

    /// From the names at a node's parent, or at any node below that, to those at the node.
    pub fn enter(&self, at: usize, names: &mut Names) {
        let (notation, unknowns) = (&self.replay.notation, &self.point(at).unknowns);
        names.truncate(self.scopes[at] - unknowns.len());
        for (sort, holder) in unknowns.iter().zip(&self.holders[at]) {
            let unnamed = match self.branch(self.parents[at]) {
                Branch::Draw(_) => "u",
                Branch::Divide(..) => "q",
                Branch::Call(_) | Branch::Apply(_) => "r",
                _ => notation.usual_name(*sort),
            };
            let wish = holder.and_then(|var| notation.variable(var));
            notation.bind(names, *sort, wish.as_deref().unwrap_or(unnamed));
        }
    }

    /// The nodes above this one, the nearest first.
    pub fn above(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |at| (*at > 0).then(|| self.parents[*at])).skip(1)
    }

    pub fn names_at(&self, at: usize) -> Names {
        let path: Vec<_> = [at].into_iter().chain(self.above(at)).collect();
        let mut names = self.names.clone();
        path.into_iter().rev().for_each(|at| self.enter(at, &mut names));
        names
    }

    /// Such as `S1: walk n`.
    pub fn heading(&self) -> String {
        let place =
            self.replay.notation.place(self.state.given.0, &self.state.given.2, &self.names);
        format!("{}: {place}", self.replay.label(self.id))
    }

    /// A case's result with its conditions, and the names that they use.
    pub fn case(&self, case: usize) -> Checked<(String, Names)> {
        let (notation, mut names) = (&self.replay.notation, self.names.clone());
        let Case(sorts, result, conditions) = &self.state.cases()[case];
        sorts.iter().for_each(|sort| notation.bind(&mut names, *sort, "r"));
        let value = notation.value(result, &names);
        Ok(match notation.conditions(conditions, &names)? {
            conditions if conditions.is_empty() => (value, names),
            conditions => (format!("{value} where {conditions}"), names),
        })
    }

    /// The cases that are `wanted`.
    pub fn cases(&self, wanted: impl Fn(usize) -> bool) -> Checked<String> {
        let cases = (0..self.state.cases().len()).filter(|it| wanted(*it)).take(MOST_VARIABLES);
        let cases = cases.map(|case| Ok(self.case(case)?.0)).collect::<Checked<Vec<_>>>()?;
        Ok(joined(cases, ", or "))
    }

    /// The call that a node makes, with the label of its state if that is another.
    pub fn call(&self, at: usize, names: &Names) -> Checked<String> {
        let (replay, notation) = (self.replay, &self.replay.notation);
        let (callee, values) = match (&self.point(at).kind, self.branch(at)) {
            (Kind::Call(Some(callee), values), _) => (*callee, values),
            (_, Branch::Apply(argument)) => {
                return Ok(format!("a total function on {}", notation.value(argument, names)));
            }
            _ => return Err("the node is a call".into()),
        };
        let state = replay.state(callee);
        let given = |(var, value): &(Var, Val)| Ok((*var, replay.value_at(*value, values)?));
        let variables = state.variables.iter().take(MOST_VARIABLES).map(given);
        let (variables, label) = (variables.collect::<Checked<Vec<_>>>()?, replay.label(callee));
        if !notation.is_body(state.given.0) {
            return Ok(label + &notation.values(variables.iter(), names));
        }
        let call = notation.place(state.given.0, &variables, names);
        Ok(if callee == self.id { call } else { format!("{call} [{label}]") })
    }
}
