//! Which atoms can sway a run. Templates leave out the others, such as a count that is only returned.

use crate::symbolic::arithmetic::forms::FormExt;
use crate::symbolic::system::{Kind, Place, StateId, System};
use mast_cert::symbolic::{Atom, Branch};
use mast_syntax::limits::{self, Limited};
use std::collections::BTreeSet;

type Atoms = BTreeSet<Atom>;

pub struct Relevance {
    /// For each node of each state, the atoms in scope there that matter to its subtree.
    nodes: Vec<Vec<Atoms>>,
    /// For each case of each state, its own atoms that matter to a caller.
    results: Vec<Vec<Atoms>>,
}

impl Relevance {
    /// The results of the `measured` states matter for their own sake.
    pub fn new(system: &System, measured: &[StateId]) -> Limited<Relevance> {
        let states = system.states.iter();
        let nodes = states.clone().map(|it| vec![Atoms::new(); it.nodes.len()]).collect();
        let results = states.map(|it| vec![Atoms::new(); it.cases.len()]).collect();
        let mut relevance = Relevance { nodes, results };
        for id in measured {
            for (found, case) in relevance.results[*id].iter_mut().zip(&system.states[*id].cases) {
                found.extend(&case.unknowns.atoms);
            }
        }
        let mut citers = vec![Vec::new(); system.states.len()];
        for (id, state) in system.states.iter().enumerate() {
            state.nodes.iter().filter_map(|node| node.callee()).for_each(|it| citers[it].push(id));
        }
        let mut stale: BTreeSet<_> = (0..system.states.len()).collect();
        while let Some(id) = stale.pop_first() {
            let before = relevance.nodes[id][0].len();
            for at in (0..system.states[id].nodes.len()).rev() {
                relevance.update(system, (id, at), &mut stale)?;
            }
            if relevance.nodes[id][0].len() > before {
                stale.extend(&citers[id]);
            }
        }
        Ok(relevance)
    }

    fn update(
        &mut self,
        system: &System,
        (id, at): Place,
        stale: &mut BTreeSet<StateId>,
    ) -> Limited<()> {
        let (state, mut found) = (&system.states[id], Atoms::new());
        let node = &state.nodes[at];
        let branches = node.children.iter().filter(|it| !state.nodes[**it].is_absurd()).count() > 1;
        for (n, child) in node.children.iter().enumerate() {
            let (fresh, mut below) = (&state.nodes[*child].fresh, self.nodes[id][*child].clone());
            limits::spend(8 + below.len())?;
            if let Some(callee) = node.callee() {
                let own = system.states[callee].cases[n].unknowns.atoms.iter().zip(&fresh.atoms);
                let (results, used) =
                    (&mut self.results[callee][n], own.filter(|it| below.contains(it.1)));
                let before = results.len();
                results.extend(used.map(|it| it.0));
                stale.extend((results.len() > before).then_some(callee));
            }
            let is_test = branches
                && matches!(node.given.2, Branch::Split(_) | Branch::Open(_) | Branch::Call(_));
            for hypothesis in &fresh.hypotheses {
                if is_test || hypothesis.atoms().any(|it| it.0 >= node.scope && below.contains(&it))
                {
                    below.extend(hypothesis.atoms());
                }
            }
            found.extend(below.into_iter().filter(|atom| atom.0 < node.scope));
        }
        match &node.kind {
            Kind::Return(case, images) => {
                found.extend(self.results[id][*case].iter().flat_map(|it| images[it].atoms()))
            }
            Kind::Call(Some(callee), images) => {
                found.extend(self.nodes[*callee][0].iter().flat_map(|it| images[it].atoms()))
            }
            Kind::Draw(cuts) if branches => found.extend(cuts.iter().flat_map(FormExt::atoms)),
            _ => {}
        }
        self.nodes[id][at] = found;
        Ok(())
    }

    pub fn at(&self, (state, at): Place) -> &Atoms {
        &self.nodes[state][at]
    }

    pub fn of_state(&self, state: StateId) -> Vec<Atom> {
        self.nodes[state][0].iter().copied().collect()
    }

    pub fn of_case(&self, state: StateId, case: usize) -> &Atoms {
        &self.results[state][case]
    }

    /// Whether one matters anywhere in the state's tree.
    pub fn has_atoms(&self, state: StateId) -> bool {
        self.nodes[state].iter().any(|atoms| !atoms.is_empty())
    }
}
