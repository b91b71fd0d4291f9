//! Potentials with unknown constants and coefficients, and the linear programs that find them.

use super::component::{Component, calls};
use crate::linear::{Domain, Program, Relation, Solution, Variable};
use indexmap::IndexSet;
use mast_syntax::limits::{self, Limited};
use mast_syntax::{Form, Num, Size, SizeVar};
use mast_verify::kernel::tree::Tree;
use rustc_hash::FxBuildHasher;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// A sum of multiples of unknowns.
type Sum = BTreeMap<Variable, Num>;

/// A form whose constant (`None`) and coefficients are such sums.
type Unknown = BTreeMap<Option<SizeVar>, Sum>;

const MINUS_ONE: Num = Num::int(-1);

fn add(total: &mut Unknown, factor: &Num, more: &Unknown) -> Limited<()> {
    for (part, sum) in more {
        limits::spend(4 * sum.len())?;
        let total = total.entry(*part).or_default();
        for (x, a) in sum {
            let a = factor.times(a)?.plus(&total.remove(x).unwrap_or(Num::ZERO))?;
            total.extend((!a.is_zero()).then_some((*x, a)));
        }
    }
    Ok(())
}

fn just(x: Variable) -> Sum {
    Sum::from([(x, Num::ONE)])
}

fn terms(sum: &Sum) -> Vec<(Variable, Num)> {
    sum.iter().map(|(x, a)| (*x, a.clone())).collect()
}

fn ones(unknowns: impl IntoIterator<Item = Variable>) -> Vec<(Variable, Num)> {
    unknowns.into_iter().map(|x| (x, Num::ONE)).collect()
}

fn evaluate(sum: &Sum, point: &[Num]) -> Limited<Num> {
    sum.iter().try_fold(Num::ZERO, |total, (x, a)| total.plus(&a.times(&point[*x])?))
}

/// The potentials of a sure layer that cuts as many calls as any does, if that is some.
pub fn descent(component: &Component) -> Limited<Option<Vec<Form>>> {
    // Constants alone cannot fall round a cycle.
    if component.variables.iter().all(Range::is_empty) {
        return Ok(None);
    }
    // Only the differences of constants matter, so they are found free and lifted afterwards.
    let mut template = Template::new(component, Domain::Free);
    let mut floors: Vec<Sum> = template.constants.iter().copied().map(just).collect();
    let mut falls = IndexSet::<Sum, FxBuildHasher>::default();
    for (state, tree) in component.trees.iter().enumerate() {
        for (callee, sizes) in calls(tree) {
            let (mut value, mut gap) = (template.value(callee, sizes)?, template.potential(state));
            add(&mut gap, &MINUS_ONE, &value)?;
            floors.extend(value.remove(&None));
            falls.extend(gap.remove(&None));
            gap.into_values().for_each(|sum| template.require(sum));
        }
    }
    let (mut program, mut gains) = (template.program(&[])?, Vec::new());
    for fall in &falls {
        let gain = (program.variable(Domain::Unit), MINUS_ONE);
        program.constrain([terms(fall), vec![gain.clone()]].concat(), Relation::AtLeast, Num::ZERO);
        gains.push(gain);
    }
    let Solution::Optimal(mut point) = program.minimise(&gains)? else { return Ok(None) };
    if gains.iter().all(|(gain, _)| point[*gain].is_zero()) {
        return Ok(None);
    }
    let floors = floors.iter().map(|sum| evaluate(sum, &point)).collect::<Limited<Vec<_>>>()?;
    let lowest = floors.into_iter().min().unwrap_or(Num::ZERO);
    for x in &template.constants {
        point[*x] = point[*x].minus(&lowest)?;
    }
    template.forms(&point).map(Some)
}

/// The potentials of all mean layers.
pub struct Cone<'c>(Template<'c>);

impl<'c> Cone<'c> {
    pub fn new(component: &'c Component) -> Limited<Self> {
        let mut template = Template::new(component, Domain::NonNegative);
        for (state, tree) in component.trees.iter().enumerate() {
            template.bound(tree, &template.potential(state))?;
        }
        Ok(Cone(template))
    }

    /// The states' constants, and their coefficients.
    pub fn unknowns(&self) -> (Vec<Variable>, Vec<Variable>) {
        let Template { constants, variables, .. } = &self.0;
        let coefficients =
            constants.iter().zip(*variables).flat_map(|(x, own)| x + 1..=x + own.len());
        (constants.clone(), coefficients.collect())
    }

    /// The least potentials in which each of these, given in order, is at least 1.
    pub fn with_each_positive(&self, unknowns: &[Variable]) -> Limited<Option<Vec<Form>>> {
        let Some(mut point) = least(&self.0.program(unknowns)?)? else { return Ok(None) };
        for x in unknowns {
            point[*x] = point[*x].plus(&Num::ONE)?;
        }
        self.0.forms(&point).map(Some)
    }

    /// The least potentials in which these add up to 1 or more. If there are none, the cone keeps
    /// in mind that they are all 0.
    pub fn with_any_positive(&mut self, unknowns: &[Variable]) -> Limited<Option<Vec<Form>>> {
        let found = if unknowns.len() == 1 {
            self.with_each_positive(unknowns)?
        } else {
            let mut program = self.0.program(&[])?;
            program.constrain(ones(unknowns.iter().copied()), Relation::AtLeast, Num::ONE);
            least(&program)?.map(|point| self.0.forms(&point)).transpose()?
        };
        if found.is_none() {
            self.0.require(unknowns.iter().map(|x| (*x, MINUS_ONE)).collect());
        }
        Ok(found)
    }
}

fn least(program: &Program) -> Limited<Option<Vec<Num>>> {
    Ok(match program.minimise(&ones(0..program.size().1))? {
        Solution::Optimal(point) => Some(point),
        Solution::Infeasible | Solution::Unbounded => None,
    })
}

struct Template<'c> {
    variables: &'c [Range<SizeVar>],
    /// Each state's constant, which its coefficients follow.
    constants: Vec<Variable>,
    /// The unknowns, with no constraint yet.
    unknowns: Program,
    /// Each is at least 0.
    required: IndexSet<Sum, FxBuildHasher>,
}

impl<'c> Template<'c> {
    fn new(component: &'c Component, constant: Domain) -> Self {
        let (mut unknowns, mut constants) = (Program::default(), Vec::new());
        for own in &component.variables {
            constants.push(unknowns.variable(constant));
            own.clone().for_each(|_| _ = unknowns.variable(Domain::NonNegative));
        }
        let required = IndexSet::default();
        Template { variables: &component.variables, constants, unknowns, required }
    }

    /// The sum has no free unknown.
    fn require(&mut self, sum: Sum) {
        if sum.values().any(|a| *a < Num::ZERO) {
            self.required.insert(sum);
        }
    }

    /// For each of `raised`, given in order, the program has what that unknown exceeds 1 by.
    fn program(&self, raised: &[Variable]) -> Limited<Program> {
        let mut program = self.unknowns.clone();
        for sum in &self.required {
            let moved = sum.iter().filter(|(x, _)| raised.binary_search(x).is_ok());
            let rhs = Num::ZERO.minus(&Num::sum(moved.map(|(_, a)| a))?)?;
            program.constrain(terms(sum), Relation::AtLeast, rhs);
        }
        Ok(program)
    }

    fn potential(&self, state: usize) -> Unknown {
        let parts = [None].into_iter().chain(self.variables[state].clone().map(Some));
        parts.zip((self.constants[state]..).map(just)).collect()
    }

    /// The potentials at a point, scaled so that the least entry is 1.
    fn forms(&self, point: &[Num]) -> Limited<Vec<Form>> {
        let entries = &point[..self.unknowns.size().1];
        let unit = entries.iter().filter(|x| !x.is_zero()).min().unwrap_or(&Num::ONE).clone();
        let form = |(constant, own): (&Variable, &Range<SizeVar>)| {
            let terms = own.clone().zip(&point[constant + 1..]).filter(|(_, a)| !a.is_zero());
            Ok(Form(
                point[*constant].over(&unit)?,
                terms.map(|(v, a)| Ok((v, a.over(&unit)?))).collect::<Limited<_>>()?,
            ))
        };
        self.constants.iter().zip(self.variables).map(form).collect()
    }

    /// The callee's potential at these sizes, which is required to be finite.
    fn value(&mut self, callee: usize, sizes: &[Size]) -> Limited<Unknown> {
        let mut value = Unknown::from([(None, just(self.constants[callee]))]);
        for (size, x) in sizes.iter().zip(self.constants[callee] + 1..) {
            let Some(Form(constant, terms)) = &size.0 else {
                self.require(Sum::from([(x, MINUS_ONE)]));
                continue;
            };
            let parts = terms.iter().map(|(v, a)| (Some(*v), a)).chain([(None, constant)]);
            for (part, factor) in parts {
                add(&mut value, factor, &Unknown::from([(part, just(x))]))?;
            }
        }
        Ok(value)
    }

    fn require_at_most(&mut self, small: &Unknown, large: &Unknown) -> Limited<()> {
        let mut gap = large.clone();
        add(&mut gap, &MINUS_ONE, small)?;
        gap.into_values().for_each(|sum| self.require(sum));
        Ok(())
    }

    fn bound(&mut self, tree: &Tree, most: &Unknown) -> Limited<()> {
        match tree {
            Tree::Any(children) => children.iter().try_for_each(|child| self.bound(child, most)),
            _ => self.mean(tree).and_then(|mean| self.require_at_most(&mean, most)),
        }
    }

    fn mean(&mut self, tree: &Tree) -> Limited<Unknown> {
        let mut means =
            tree.children().iter().map(|child| self.mean(child)).collect::<Limited<Vec<_>>>()?;
        let mut total = Unknown::new();
        match tree {
            Tree::Call(callee, sizes) => {
                total = self.value(*callee as usize, sizes)?;
                self.require(total[&None].clone());
            }
            Tree::Chance(weights, _) => {
                weights.iter().zip(&means).try_for_each(|(p, mean)| add(&mut total, p, mean))?
            }
            Tree::Both(_) => means.iter().try_for_each(|mean| add(&mut total, &Num::ONE, mean))?,
            _ => {
                means.retain(|mean| !mean.is_empty());
                means.dedup();
                if means.len() <= 1 {
                    return Ok(means.pop().unwrap_or_default());
                }
                // A maximum is any bound on all children: new unknowns.
                for part in means.iter().flat_map(Unknown::keys).collect::<BTreeSet<_>>() {
                    total.insert(*part, just(self.unknowns.variable(Domain::NonNegative)));
                }
                means.iter().try_for_each(|mean| self.require_at_most(mean, &total))?;
            }
        }
        Ok(total)
    }
}
