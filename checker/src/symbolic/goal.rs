//! A claim, as this calculus reads it. Nothing in a certificate has a say in this.

use super::sorts::Sorts;
use super::{Checked, entry};
use mast_cert::symbolic::{Atom, Form, Measure, MeasureId, Sort, SortId};
use mast_syntax::call_claim::{Promise, Quantity};
use mast_syntax::term::{Named, Op};
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Num, Source, limits};

pub type Comparison = (Op, Quantity, Quantity);

/// For all total values of the parameters that meet the precondition, the function's body…
pub struct Goal {
    pub function: Named,
    pub parameters: Vec<SortId>,
    pub precondition: Vec<Comparison>,
    pub result: SortId,
    /// …keeps this promise or, if there is none, ends with a total result.
    pub promise: Option<Promise>,
}

const PLAIN: &str = "a sig that is proved symbolically bounds only its arguments";

fn only(law: &Law) -> Checked<Ty> {
    if let [(_, ty)] = law[..] { Ok(ty) } else { Err(PLAIN.into()) }
}

impl Goal {
    /// The claims of defs are numbered first, and then the claims about calls.
    pub fn of(source: &Source, claim: u32, sorts: &mut Sorts) -> Checked<Goal> {
        let (function, law, mut precondition, promise) = match source.claims.get(claim as usize) {
            Some(claim) => (claim.def, claim.stated.clone(), Vec::new(), None),
            None => {
                let at = claim - source.claims.len() as u32;
                let it = entry(&source.call_claims, at, "a root is of a claim of the source")?;
                (it.call, surely(it.ty), it.precondition.clone(), Some(it.promise.clone()))
            }
        };
        let (mut ty, mut parameters) = (only(&law)?, Vec::new());
        for n in 0..source.program.member(function).parameters.len() as u32 {
            let Type::Arrow(from, to) = &*source.types.get(ty) else { return Err(PLAIN.into()) };
            parameters.push(parameter(*from, n, sorts, &mut precondition)?);
            ty = only(to)?;
        }
        Ok(Goal { function, parameters, precondition, result: sorts.of_type(ty, None)?, promise })
    }

    /// The precondition, as forms that are `≥ 0`.
    pub fn hypotheses(&self, sorts: &Sorts) -> Checked<Vec<Form>> {
        let mut forms = Vec::new();
        for (op, left, right) in &self.precondition {
            let above = self.form(left, sorts)?.minus(&self.form(right, sorts)?)?;
            let below = Form::ZERO.minus(&above)?;
            // Only integers that differ are 1 apart.
            let gap = -i64::from(above.is_integer());
            forms.extend(match op {
                Op::AtLeast => vec![above],
                Op::AtMost => vec![below],
                Op::Greater => vec![above.offset(gap)?],
                Op::Less => vec![below.offset(gap)?],
                Op::Equal => vec![above, below],
                Op::Unequal => vec![above.times(&above)?.offset(gap)?],
                _ => return Err("a precondition is a comparison".into()),
            });
        }
        Ok(forms)
    }

    pub fn form(&self, quantity: &Quantity, sorts: &Sorts) -> Checked<Form> {
        let _level = limits::descend()?;
        let number = |variable: &u32| Form::atom(Atom(*variable, None));
        let fold = |parts: &[Quantity], unit, op: fn(&Form, &Form) -> _| {
            parts.iter().try_fold(Form::int(unit), |all, it| Ok(op(&all, &self.form(it, sorts)?)?))
        };
        match quantity {
            Quantity::Constant(c) => Ok(Form::constant(c.clone())),
            Quantity::Variable(variable) => Ok(number(variable)),
            Quantity::Length(variable) => {
                let sort = self.parameters[*variable as usize];
                let mut measures = sorts.measures_on(sort).iter().copied();
                limits::spend(measures.len())?;
                let length = measures.find(|it| sorts.measures[*it as usize] == length(sort, *it));
                Ok(Form::atom(Atom(
                    *variable,
                    Some(length.ok_or("`length` is a declared measure")?),
                )))
            }
            Quantity::Sum(parts) => fold(parts, 0, Form::plus),
            Quantity::Product(parts) => fold(parts, 1, Form::times),
            Quantity::Power(variable, degree) => Ok(number(variable).power(*degree)?),
            Quantity::Exponential(base, variable) => {
                let power = number(variable).exponential(base)?.filter(|_| *base > Num::ZERO);
                Ok(power.ok_or("a base is positive")?)
            }
        }
    }
}

/// The length of lists of this sort, as the measure with this number.
pub fn length(list: SortId, own: MeasureId) -> Measure {
    Measure(list, vec![(0, Vec::new()), (1, vec![(1, Some(own))])])
}

/// Constant bounds on a natural become a precondition. Any other size on a whole argument is
/// dropped, which claims more.
fn parameter(
    ty: Ty,
    n: u32,
    sorts: &mut Sorts,
    precondition: &mut Vec<Comparison>,
) -> Checked<SortId> {
    match &*sorts.types.get(ty) {
        Type::Nat(Nat(size, low, high)) => {
            let bounds = [
                (Op::AtLeast, Some(low).filter(|low| !low.is_zero())),
                (Op::AtMost, high.as_ref()),
                (Op::Less, size.as_constant()),
            ];
            precondition.extend(bounds.into_iter().filter_map(|(op, bound)| {
                Some((op, Quantity::Variable(n), Quantity::Constant(bound?.clone())))
            }));
            sorts.add(Sort::Nat)
        }
        Type::Data(data, arguments, _) => {
            let arguments = arguments.iter().map(|argument| sorts.of_type(*argument, None));
            let arguments = arguments.collect::<Checked<_>>()?;
            sorts.add(Sort::Data(*data, arguments))
        }
        _ => sorts.of_type(ty, None),
    }
}
