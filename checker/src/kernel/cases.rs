//! Taking types apart: by a pattern for Case, and into parts for Split.

use super::{Checked, arithmetic, require};
use mast_syntax::term::{ArmIndex, Pattern, PatternId, Program, Var};
use mast_syntax::types::{Nat, Ty, Type, Types};
use mast_syntax::{Num, limits};

/// Which values of a type a pattern fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    None,
    Some,
    All,
}

/// No arm before this one fits any value of `ty`.
pub fn first_arm(ty: Ty, index: &ArmIndex, types: &Types) -> usize {
    match &*types.get(ty) {
        Type::Nat(nat) => nat.as_literal().map_or(0, |n| index.start(n)),
        Type::Shape(ctor, _) => index.start(&Num::int((*ctor).into())),
        _ => 0,
    }
}

/// Adds to `bound` the type of each of the pattern's variables, for the values that it fits.
pub fn fit(
    program: &Program,
    pattern: PatternId,
    ty: Ty,
    types: &mut Types,
    bound: &mut Vec<(Var, Ty)>,
) -> Checked<Fit> {
    let _level = limits::descend()?;
    let (mut most, patterns, parts) = match (program.pattern(pattern), &*types.get(ty)) {
        (Pattern::Bind(var), _) => {
            bound.push((*var, ty));
            return Ok(Fit::All);
        }
        (_, Type::Progression(low, _, high)) => {
            let range = types.add(Type::Nat(Nat::range(low.clone(), high.clone())?));
            return fit(program, pattern, range, types, bound);
        }
        (Pattern::Numeral(n), Type::Nat(Nat(_, low, high)))
            if n < low || high.as_ref().is_some_and(|high| n > high) =>
        {
            return Ok(Fit::None);
        }
        (Pattern::Numeral(_), Type::Nat(nat)) => {
            return Ok(if nat.as_literal().is_some() { Fit::All } else { Fit::Some });
        }
        (Pattern::Succ(_), Type::Nat(Nat(_, _, Some(high)))) if high.is_zero() => {
            return Ok(Fit::None);
        }
        (Pattern::Succ(inner), Type::Nat(Nat(size, low, high))) => {
            let positive = Nat(size.clone(), low.max(&Num::ONE).clone(), high.clone());
            let predecessor = types.add(Type::Nat(arithmetic::shift(&positive, &Num::int(-1))?));
            (
                if low.is_zero() { Fit::Some } else { Fit::All },
                std::slice::from_ref(inner),
                vec![predecessor],
            )
        }
        (Pattern::Construct(ctor, _), Type::Shape(built, _)) if ctor != built => {
            return Ok(Fit::None);
        }
        (Pattern::Construct(_, patterns), Type::Shape(_, fields)) => {
            (Fit::All, &patterns[..], fields.clone())
        }
        (Pattern::Construct(ctor, patterns), Type::Data(data, arguments, size))
            if types.ctor(*ctor).data == *data =>
        {
            (Fit::Some, &patterns[..], types.fields(*ctor, arguments, size)?)
        }
        _ => return Err("a pattern tests a natural, a shape or data of its own type".into()),
    };
    limits::spend(parts.len())?;
    for (pattern, part) in patterns.iter().zip(parts) {
        most = most.min(fit(program, *pattern, part, types, bound)?);
        if most == Fit::None {
            break;
        }
    }
    Ok(most)
}

/// Types that between them hold every value of `ty`, differing at the end of a path of fields.
pub fn split(ty: Ty, path: &[u32], cuts: &[Num], types: &mut Types) -> Checked<Vec<Ty>> {
    let _level = limits::descend()?;
    let whole = types.get(ty);
    let mut parts = Vec::new();
    match (&*whole, path) {
        (Type::Shape(ctor, fields), [at, rest @ ..]) => {
            let field = fields.get(*at as usize).ok_or(PATH)?;
            for part in split(*field, rest, cuts, types)? {
                limits::spend(fields.len())?;
                let mut fields = fields.clone();
                fields[*at as usize] = part;
                parts.push(types.add(Type::Shape(*ctor, fields)));
            }
        }
        (Type::Nat(nat), []) => parts
            .extend(arithmetic::cut(nat, cuts)?.into_iter().map(|nat| types.add(Type::Nat(nat)))),
        (Type::Data(data, arguments, size), []) => {
            for ctor in types.data(*data).ctors.clone() {
                let fields = types.fields(ctor, arguments, size)?;
                parts.push(types.add(Type::Shape(ctor, fields)));
            }
        }
        (Type::Union(members), []) => parts.extend(members),
        _ => return Err(PATH.into()),
    }
    limits::spend(parts.len())?;
    require(
        cuts.is_empty() || !path.is_empty() || matches!(*whole, Type::Nat(_)),
        "only a natural has cuts",
    )
    .map(|()| parts)
}

const PATH: &str = "the path leads through shapes to a natural, data or a union";
