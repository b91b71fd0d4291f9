//! The part of a certificate, with its evidence, as the kernel accepts it.

use super::ledger::Ledger;
use super::process::{self, Kind, Process};
use mast_cert::symbolic::{
    Atom, BoundId, Branch, Case, Citation, Component, Evidence, Factor, Form, Layer, Node, Piece,
    Power, State, Symbolic,
};
use mast_syntax::limits::{self, Limited};
use mast_syntax::{Num, Source};
use mast_verify::symbolic::logic::{Scope, Supply};
use mast_verify::symbolic::{self as kernel, Refusal, free::FreeVariables, sorts::Sorts};
use rustc_hash::FxHashMap;

/// For a ledger's place and a state, the number of the bound.
pub type BoundIds = FxHashMap<(usize, usize), BoundId>;

/// `layers` has those of each component.
pub fn components(
    process: &Process,
    ledgers: &[Ledger],
    layers: Vec<Vec<Layer>>,
) -> Limited<(Vec<Component>, BoundIds)> {
    let (mut components, mut ids) = (Vec::new(), BoundIds::default());
    for (members, layers) in process.components.iter().zip(layers) {
        let all = (0..ledgers.len()).flat_map(|n| members.clone().map(move |state| (n, state)));
        let held: Vec<_> =
            all.filter(|(n, state)| ledgers[*n].starts.contains_key(state)).collect();
        ids.extend(held.iter().copied().zip(ids.len() as BoundId..));
        let mut bounds = Vec::new();
        for (n, state) in held {
            bounds.extend(ledgers[n].account(state, |callee| ids[&(n, callee)])?);
        }
        let states = members.clone().map(|id| state(process, id)).collect();
        components.push(Component(states, bounds, Vec::new(), layers));
    }
    Ok((components, ids))
}

fn state(process: &Process, id: usize) -> State {
    let process::State { term, units, result, nodes, .. } = &process.states[id];
    let sorts = units.iter().map(|(_, sort)| *sort).collect();
    let variables = (0..).zip(units).map(|(n, (var, _))| (*var, vec![Piece::Unknown(n)]));
    let returned = match units.len() as u32 {
        next if process.returns_number(id) => Piece::Number(Form::atom(Atom(next, None))),
        next => Piece::Unknown(next),
    };
    let case = Case(vec![*result], vec![returned], Vec::new());
    let tree = nodes.iter().map(|node| Node(node.steps, Vec::new(), branch(&node.kind)));
    State(*term, sorts, variables.collect(), Vec::new(), vec![case], tree.collect())
}

fn branch(kind: &Kind) -> Branch {
    match kind {
        Kind::Return(value, _) => Branch::Return(0, vec![value.clone()]),
        Kind::Coin(_) => Branch::Coin,
        Kind::Draw(..) => Branch::Draw(Vec::new()),
        Kind::Call(callee, _) => Branch::Call(Citation(*callee as u32, Vec::new())),
        Kind::Open(unknown) => Branch::Open(*unknown),
    }
}

/// Every goal here that is not constant is a sum of naturals.
struct Naturals(Vec<Evidence>);

impl Supply for Naturals {
    fn evidence(&mut self, _: &Sorts, _: &Scope, goal: &Form) -> Option<&Evidence> {
        let terms = goal.0.iter().filter_map(|(powers, multiple)| match powers[..] {
            [Power(atom, ..)] if *multiple > Num::ZERO => {
                Some((multiple.clone(), vec![Factor::Atom(atom)]))
            }
            _ => None,
        });
        self.0.push(Evidence(terms.collect()));
        self.0.last()
    }
}

/// Runs the kernel, to fill in the evidence. Also returns what each root's bound starts with.
pub fn checked(
    source: &Source,
    mut part: Symbolic,
) -> Result<(Symbolic, Vec<Option<Form>>), Refusal> {
    let (mut free, mut supply) = (FreeVariables::default(), Naturals(Vec::new()));
    let starts = limits::with_work(limits::CHECKING_WORK, || {
        kernel::check(source, &mut free, &part, &mut supply)
    })?;
    part.4 = supply.0;
    Ok((part, starts))
}
