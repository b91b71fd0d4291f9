//! The tests that a type leaves open.

use crate::typing::analysis::pattern_cuts;
use crate::typing::draft::Test;
use mast_syntax::limits::{self, Limited};
use mast_syntax::term::{Pattern, PatternId, Program};
use mast_syntax::types::{Nat, Ty, Type, Types};

/// The part of a test that the type leaves open, if the path to it is through shapes.
pub fn open_test(types: &Types, mut ty: Ty, mut test: Test) -> Option<Test> {
    for at in &test.path {
        let Type::Shape(_, fields) = &*types.get(ty) else { return None };
        ty = *fields.get(*at as usize)?;
    }
    match &*types.get(ty) {
        Type::Nat(Nat(_, low, high)) => {
            test.cuts.retain(|cut| cut > low && high.as_ref().is_none_or(|high| cut <= high));
            test.cuts.sort();
            test.cuts.dedup();
            (!test.cuts.is_empty()).then_some(test)
        }
        Type::Data(..) | Type::Union(_) => test.cuts.is_empty().then_some(test),
        _ => None,
    }
}

/// The first test of a pattern that a type does not decide.
pub fn first_test(
    program: &Program,
    types: &Types,
    pattern: PatternId,
    ty: Ty,
) -> Limited<Option<Test>> {
    let _level = limits::descend()?;
    let mut test = Test::default();
    match (program.pattern(pattern), &*types.get(ty)) {
        (Pattern::Bind(_), _) => return Ok(None),
        (Pattern::Construct(_, patterns), Type::Shape(_, fields)) => {
            for (n, (pattern, field)) in (0..).zip(patterns.iter().zip(fields)) {
                if let Some(mut test) = first_test(program, types, *pattern, *field)? {
                    test.path.insert(0, n);
                    return Ok(Some(test));
                }
            }
            return Ok(None);
        }
        (_, Type::Nat(_)) => pattern_cuts(program, pattern, &mut test.cuts)?,
        _ => {}
    }
    Ok(open_test(types, ty, test))
}

/// The path to a union that every value of the type holds.
pub fn first_union(types: &Types, ty: Ty, depth: usize) -> Option<Test> {
    match &*types.get(ty) {
        Type::Union(_) => Some(Test::default()),
        Type::Shape(_, fields) if depth > 0 => (0..).zip(fields).find_map(|(n, field)| {
            let mut test = first_union(types, *field, depth - 1)?;
            test.path.insert(0, n);
            Some(test)
        }),
        _ => None,
    }
}
