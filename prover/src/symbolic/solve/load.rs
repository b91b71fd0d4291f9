//! A *load*: a linear form that is at most 0 when all has returned, and tends to rise wherever it
//! moves at random. For some `r` just below 1, `r^load` then bounds the chance of ending.

use super::relevance::Relevance;
use crate::linear::{Domain, Program, Solution};
use crate::symbolic::arithmetic::forms::{FormExt, common_divisor, monomials};
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, Place, StateId, System};
use mast_cert::symbolic::Form;
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};

/// The mean step must be at least the mean size of a step over one of these.
const DAMPINGS: [i64; 4] = [4, 64, 1 << 12, 1 << 40];

/// For each node of each state, the part of the load that is not constant, in whole numbers.
pub type Loads = Vec<Vec<Form>>;

struct Plan<'s> {
    system: &'s System,
    relevance: Relevance,
    damping: Num,
    program: Program,
    starts: Vec<Template>,
    loads: Vec<Vec<Template>>,
    /// The sizes of all steps, which are kept small.
    costs: Vec<(usize, Num)>,
}

pub fn find(system: &System, root: StateId) -> Limited<Option<Loads>> {
    for damping in DAMPINGS {
        let (relevance, mut program) = (Relevance::new(system, &[])?, Program::default());
        let start =
            |id| Template::over(&mut program, monomials(&relevance.of_state(id), 1), Domain::Free);
        let starts: Vec<_> = (0..system.states.len()).map(start).collect();
        if starts.iter().all(|it| it.monomials().is_empty()) {
            return Ok(None);
        }
        require(&mut program, system.states[root].facts(), &starts[root].clone().offset(-1)?)?;
        let loads =
            system.states.iter().map(|it| vec![Template::default(); it.nodes.len()]).collect();
        let mut plan = Plan {
            system,
            relevance,
            damping: Num::int(damping),
            program,
            starts,
            loads,
            costs: Vec::new(),
        };
        (0..system.states.len()).try_for_each(|id| plan.carry((id, 0), plan.starts[id].clone()))?;
        if let Solution::Optimal(point) = plan.program.minimise(&plan.costs)? {
            return plan.whole(&point).map(Some);
        }
    }
    Ok(None)
}

impl Plan<'_> {
    /// The subtree has at least this load.
    fn carry(&mut self, (id, at): Place, load: Template) -> Limited<()> {
        let (_level, node) = (limits::descend()?, self.system.node((id, at)));
        let below = match &node.kind {
            Kind::Return(..) => {
                require(&mut self.program, &node.facts, &load.times(&Form::int(-1))?)?;
                Vec::new()
            }
            Kind::Coin(odds) => {
                self.spread((id, at), odds.iter().cloned().map(Form::constant).collect(), &load)?
            }
            Kind::Draw(cuts) => {
                let widths =
                    cuts.windows(2).map(|ends| ends[1].minus(&ends[0])).collect::<Limited<_>>()?;
                self.spread((id, at), widths, &load)?
            }
            Kind::Call(Some(callee), images) if !node.children.is_empty() => {
                let is_last = node
                    .children
                    .iter()
                    .all(|it| matches!(self.system.node((id, *it)).kind, Kind::Return(..)));
                let atoms: Vec<_> = self.relevance.at((id, at)).iter().copied().collect();
                let basis = if is_last { Vec::new() } else { monomials(&atoms, 1) };
                let kept = Template::over(&mut self.program, basis, Domain::Free);
                let slack = self.starts[*callee].at(images)?.plus(&kept)?.minus(&load)?;
                require(&mut self.program, &node.facts, &slack)?;
                vec![kept; node.children.len()]
            }
            _ => vec![load.clone(); node.children.len()],
        };
        self.loads[id][at] = load;
        node.children.iter().zip(below).try_for_each(|(child, load)| self.carry((id, *child), load))
    }

    /// A load for each outcome, a constant step away.
    fn spread(
        &mut self,
        place: Place,
        weights: Vec<Form>,
        load: &Template,
    ) -> Limited<Vec<Template>> {
        let (mut drift, mut loads) = (Template::default(), Vec::new());
        for weight in weights {
            let mut moved = load.clone();
            for sign in [Num::ONE, Num::int(-1)] {
                let step = self.program.variable(Domain::NonNegative);
                self.costs.push((step, Num::ONE));
                moved.add(&sign, &Template::variable(step))?;
                drift.add(
                    &sign.times(&self.damping)?.minus(&Num::ONE)?,
                    &Template::variable(step).times(&weight)?,
                )?;
            }
            loads.push(moved);
        }
        require(&mut self.program, &self.system.node(place).facts, &drift).map(|()| loads)
    }

    fn whole(&self, point: &[Num]) -> Limited<Loads> {
        let varying = |load: &Template| Ok(Form(load.solved(point)?.varying().to_vec()));
        let mut loads: Loads =
            self.loads.iter().map(|it| it.iter().map(varying).collect()).collect::<Limited<_>>()?;
        let content = loads
            .iter()
            .flatten()
            .try_fold(Num::ZERO, |all, it| common_divisor(&all, &it.content()?))?;
        for load in loads.iter_mut().flatten() {
            *load = load.scaled(&Num::ONE.over(&content)?)?;
        }
        Ok(loads)
    }
}
