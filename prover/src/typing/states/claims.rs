//! From the laws that defs must have to the states that their proof starts from.

use crate::typing::failure::{Failure, Fallible};
use crate::typing::strategy::Strategy;
use crate::typing::types::{Instantiation, TypeTable};
use mast_syntax::SizeVar;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Named, Program};
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_verify::kernel::arithmetic::greatest;

/// Members of one group, to be proved together.
#[derive(Default)]
pub struct Goals {
    /// Each member, with its parameters' types.
    pub entries: Vec<(Named, Vec<Ty>)>,
    pub results: Vec<Law>,
    pub instantiation: Instantiation,
    /// Whether some result says more than that the call ends.
    pub precise: bool,
    /// Every size variable of the laws is below this.
    pub ceiling: SizeVar,
}

impl Goals {
    pub fn new(
        program: &Program,
        types: &mut TypeTable,
        laws: &[(Named, Law)],
        strategy: Strategy,
    ) -> Fallible<Goals> {
        let mut goals = Goals::default();
        for (named, law) in laws {
            let top = types.erase_law(law)?;
            goals.instantiation.borrow_mut().extend(types.instantiation(*named, top)?.take());
            let arity = program.member(*named).parameters.len();
            let mismatch =
                || Failure::Mismatch { term: None, found: surely(top), wanted: law.clone() };
            let (parameters, result) = types.uncurry(law, arity).ok_or_else(mismatch)?;
            let erased = types.erase_law(&result)?;
            goals.precise |= result.len() > 1 || types.with_reuse(result[0].1, false)? != erased;
            let ceilings = law.iter().map(|(_, ty)| types.ceiling(*ty) as SizeVar);
            goals.ceiling = ceilings.fold(goals.ceiling, SizeVar::max);
            let parameters = parameters.into_iter().map(|ty| as_parameter(types, ty, strategy));
            goals.entries.push((*named, parameters.collect::<Limited<_>>()?));
            let outcomes =
                result.into_iter().map(|(p, ty)| Ok((p, as_result(types, ty, strategy)?)));
            goals.results.push(outcomes.collect::<Limited<_>>()?);
        }
        Ok(goals)
    }
}

/// A claim's parameter, as the strategy can use it.
fn as_parameter(types: &mut TypeTable, ty: Ty, strategy: Strategy) -> Limited<Ty> {
    let _level = limits::descend()?;
    let changed = match &*types.get(ty) {
        Type::Nat(nat) if !strategy.is_core() => {
            Type::Nat(Nat(nat.0.clone(), nat.1.clone(), greatest(nat)?))
        }
        Type::Reusable(_) if !strategy.reuse => return for_one_use(types, ty),
        shape @ Type::Shape(..) => shape.map(|field| as_parameter(types, field, strategy))?,
        _ => return Ok(ty),
    };
    Ok(types.add(changed))
}

/// The same for the parameters of a function that is returned.
fn as_result(types: &mut TypeTable, ty: Ty, strategy: Strategy) -> Limited<Ty> {
    let _level = limits::descend()?;
    match &*types.get(ty) {
        Type::Arrow(from, law) if !strategy.reuse => {
            let from = for_one_use(types, *from)?;
            let law = law.iter().map(|(p, ty)| Ok((p.clone(), as_result(types, *ty, strategy)?)));
            let law = law.collect::<Limited<_>>()?;
            Ok(types.add(Type::Arrow(from, law)))
        }
        _ => Ok(ty),
    }
}

/// A caller's function without the marks on it and on what it returns.
fn for_one_use(types: &mut TypeTable, ty: Ty) -> Limited<Ty> {
    let _level = limits::descend()?;
    match &*types.get(ty) {
        Type::Reusable(members) => for_one_use(types, members[0]),
        Type::Arrow(from, law) => {
            let law = law
                .iter()
                .map(|(p, ty)| Ok((p.clone(), for_one_use(types, *ty)?)))
                .collect::<Limited<_>>()?;
            Ok(types.add(Type::Arrow(*from, law)))
        }
        _ => Ok(ty),
    }
}
