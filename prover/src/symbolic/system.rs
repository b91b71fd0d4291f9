//! States and their trees: what specialising gives, and what is solved and emitted.

use super::arithmetic::Facts;
use super::arithmetic::forms::Images;
use mast_cert::symbolic::{self as cert, Atom, Branch, Form, Measure, Sort, SortId};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{TermId, Var};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use std::ops::Range;
use std::rc::Rc;

pub type StateId = usize;
/// A state, and a node of its tree.
pub type Place = (StateId, usize);

#[derive(Clone)]
pub struct System {
    pub sorts: Vec<Sort>,
    pub measures: Vec<Measure>,
    /// In the order of their components.
    pub states: Vec<State>,
    pub components: Vec<Range<StateId>>,
    /// For each claim, its number and its state, whose unknowns are the claim's variables.
    pub roots: Vec<(u32, StateId)>,
}

#[derive(Clone)]
pub struct State {
    pub term: TermId,
    pub unknowns: Unknowns,
    /// Each unknown as a value.
    pub identity: Vec<cert::Value>,
    pub variables: Vec<(Var, cert::Value)>,
    pub cases: Vec<Case>,
    /// In preorder.
    pub nodes: Vec<Node>,
}

/// Unknowns that come into scope together, with what is known then.
#[derive(Clone, Default)]
pub struct Unknowns {
    pub sorts: Vec<SortId>,
    pub signed: Vec<bool>,
    pub atoms: Vec<Atom>,
    pub hypotheses: Vec<Form>,
}

#[derive(Clone)]
pub struct Case {
    pub unknowns: Unknowns,
    pub result: cert::Value,
}

#[derive(Clone)]
pub struct Node {
    /// What the edge into it brings. At the root, that is the state's own.
    pub fresh: Unknowns,
    pub facts: Rc<Facts>,
    /// How many unknowns are in scope.
    pub scope: u32,
    pub given: cert::Node,
    pub ticks: u32,
    /// The latest application, for messages.
    pub site: TermId,
    pub kind: Kind,
    pub children: Vec<usize>,
}

/// A node as accounts see it.
#[derive(Clone)]
pub enum Kind {
    /// A case, and what its own atoms are.
    Return(usize, Images),
    Coin(Vec<Num>),
    /// All the cuts, from 0 to the bound.
    Draw(Vec<Form>),
    Any,
    /// A state and what its atoms are, or no state for an unknown function.
    Call(Option<StateId>, Images),
    Absurd,
}

impl Unknowns {
    pub fn under(hypotheses: Vec<Form>) -> Unknowns {
        Unknowns { hypotheses, ..Unknowns::default() }
    }

    pub fn added_to(&self, facts: &Facts) -> Limited<Facts> {
        let mut facts = facts.clone();
        self.signed.iter().for_each(|signed| facts.declare(*signed));
        self.hypotheses.iter().try_for_each(|it| facts.assume(it))?;
        Ok(facts)
    }
}

impl Node {
    pub fn callee(&self) -> Option<StateId> {
        if let Kind::Call(callee, _) = self.kind { callee } else { None }
    }

    pub fn is_absurd(&self) -> bool {
        matches!(self.kind, Kind::Absurd)
    }

    /// The state that it calls, or that shows a closure to be total.
    pub fn cited(&self) -> Option<StateId> {
        match &self.given.2 {
            Branch::Call(citation) | Branch::Forget(.., citation) => Some(citation.0 as StateId),
            _ => None,
        }
    }

    fn renumber(&mut self, places: &[StateId]) {
        if let Branch::Call(citation) | Branch::Forget(.., citation) = &mut self.given.2 {
            citation.0 = places[citation.0 as usize] as u32;
        }
        if let Kind::Call(Some(callee), _) = &mut self.kind {
            *callee = places[*callee];
        }
    }
}

impl State {
    pub fn facts(&self) -> &Facts {
        &self.nodes[0].facts
    }

    /// What the callee's atoms, and those of one of its cases, are below the call at `at`.
    pub fn images_below(&self, at: usize, case: usize, callee: &State) -> Images {
        let (node, own) = (&self.nodes[at], &callee.cases[case].unknowns.atoms);
        let mut images =
            if let Kind::Call(_, images) = &node.kind { images.clone() } else { Images::new() };
        let below = self.nodes[node.children[case]].fresh.atoms.iter();
        images.extend(own.iter().copied().zip(below.map(|atom| Form::atom(*atom))));
        images
    }

    /// For each node, whether it or one below it is of interest.
    pub fn reaches(&self, of_interest: impl Fn(usize) -> bool) -> Vec<bool> {
        limits::charge(self.nodes.len());
        let mut found = vec![false; self.nodes.len()];
        for (at, node) in self.nodes.iter().enumerate().rev() {
            found[at] = of_interest(at) || node.children.iter().any(|child| found[*child]);
        }
        found
    }

    /// Tests `test ≥ 0` before anything else, with a copy of the tree on either side.
    pub fn split(&mut self, test: &Form) -> Limited<()> {
        let old = std::mem::take(&mut self.nodes);
        let given = cert::Node(0, Vec::new(), Branch::Split(test.clone()));
        self.nodes.push(Node {
            given,
            ticks: 0,
            kind: Kind::Any,
            children: Vec::new(),
            ..old[0].clone()
        });
        for side in [test.clone(), test.opposite()?] {
            let child = self.copy(&old, 0, Unknowns::under(vec![side]), &old[0].facts)?;
            self.nodes[0].children.push(child);
        }
        Ok(())
    }

    fn copy(
        &mut self,
        old: &[Node],
        from: usize,
        fresh: Unknowns,
        above: &Facts,
    ) -> Limited<usize> {
        let _level = limits::descend()?;
        let (at, facts) = (self.nodes.len(), Rc::new(fresh.added_to(above)?));
        let is_absurd = !fresh.hypotheses.is_empty() && facts.is_absurd()?;
        self.nodes.push(Node {
            fresh,
            facts: facts.clone(),
            children: Vec::new(),
            ..old[from].clone()
        });
        if is_absurd {
            let node = &mut self.nodes[at];
            (node.given, node.ticks, node.kind) =
                (cert::Node(0, Vec::new(), Branch::Absurd), 0, Kind::Absurd);
            return Ok(at);
        }
        for child in &old[from].children {
            let child = self.copy(old, *child, old[*child].fresh.clone(), &facts)?;
            self.nodes[at].children.push(child);
        }
        Ok(at)
    }
}

/// The strongly connected sets of a graph, each in rising order, and after all that it leads to.
pub fn connected_sets(
    count: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), ()>::with_capacity(count, count);
    (0..count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(edges.into_iter().map(|(from, to)| (from as u32, to as u32)));
    limits::charge(8 * (count + graph.edge_count()));
    let sorted = |set: Vec<NodeIndex>| {
        let mut set: Vec<_> = set.into_iter().map(NodeIndex::index).collect();
        set.sort();
        set
    };
    kosaraju_scc(&graph).into_iter().map(sorted).collect()
}

impl System {
    /// Keeps the states that the roots reach, and numbers them by component.
    pub fn ordered(
        (sorts, measures): (Vec<Sort>, Vec<Measure>),
        mut states: Vec<Option<State>>,
        mut roots: Vec<(u32, StateId)>,
    ) -> System {
        let mut reached = vec![false; states.len()];
        let (mut waiting, mut edges): (Vec<_>, _) =
            (roots.iter().map(|root| root.1).collect(), Vec::new());
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut reached[id], true) {
                for cited in
                    states[id].iter().flat_map(|state| &state.nodes).filter_map(Node::cited)
                {
                    edges.push((id, cited));
                    waiting.push(cited);
                }
            }
        }
        let (mut places, mut kept, mut components) =
            (vec![0; states.len()], Vec::new(), Vec::new());
        for set in connected_sets(states.len(), edges).into_iter().filter(|set| reached[set[0]]) {
            components.push(kept.len()..kept.len() + set.len());
            for id in set {
                places[id] = kept.len();
                kept.extend(states[id].take());
            }
        }
        kept.iter_mut().flat_map(|state| &mut state.nodes).for_each(|node| node.renumber(&places));
        roots.iter_mut().for_each(|root| root.1 = places[root.1]);
        System { sorts, measures, states: kept, components, roots }
    }

    pub fn component_of(&self, state: StateId) -> usize {
        self.components.partition_point(|component| component.end <= state)
    }

    /// In nodes.
    pub fn size(&self, states: &[StateId]) -> u64 {
        states.iter().map(|id| self.states[*id].nodes.len() as u64).sum()
    }

    pub fn node(&self, (state, at): Place) -> &Node {
        &self.states[state].nodes[at]
    }

    /// Whether solving one would be solving the other.
    pub fn is_like(&self, other: &System) -> bool {
        let alike = |(a, b): (&State, &State)| {
            a.nodes.len() == b.nodes.len()
                && a.nodes
                    .iter()
                    .zip(&b.nodes)
                    .all(|(a, b)| a.given == b.given && a.fresh.hypotheses == b.fresh.hypotheses)
        };
        self.states.len() == other.states.len() && self.states.iter().zip(&other.states).all(alike)
    }
}
