use super::{Floors, Subtyping};
use crate::typing::fixture::{strategy, with_program};
use crate::typing::strategy::Grain;
use mast_syntax::types::{Law, Ty, Type, surely};
use mast_syntax::{Num, Size};

const ANY: &str = "def f = 0";

fn in_quarters(outcomes: &[(i64, Ty)]) -> Law {
    outcomes.iter().map(|(n, ty)| (Num::int(*n).over(&Num::int(4)).unwrap(), *ty)).collect()
}

#[test]
fn the_join_of_ranges_is_the_least_range_around_them() {
    with_program(ANY, |it| {
        let (floors, low, high) = (Floors::default(), it.range(2, 3), it.range(7, 9));
        let joined = it.types.join(&[(low, &floors), (high, &floors)], strategy(Grain::Sizes));
        assert_eq!(joined, Ok(it.range(2, 9)));
        assert_eq!(it.types.join(&[], strategy(Grain::Sizes)), Ok(it.types.never));
    });
}

#[test]
fn a_value_in_scope_shows_that_its_size_is_positive() {
    with_program(ANY, |it| {
        let (zero, sized, mut floors) = (it.range(0, 0), it.below(0, 0), Floors::default());
        assert_eq!(it.types.fits(zero, sized, &floors), Ok(false));
        floors.learn(sized, &it.types).unwrap();
        assert_eq!(it.types.fits(zero, sized, &floors), Ok(true));
    });
}

#[test]
fn outcomes_are_packed_without_overfilling_any() {
    with_program(ANY, |it| {
        let [zero, one, two] = [0, 1, 2].map(|n| it.range(n, n));
        let (low, high, floors) = (it.range(0, 1), it.range(1, 2), Floors::default());
        let found = in_quarters(&[(1, zero), (2, one), (1, two)]);
        let mut map = |wanted| it.types.law_map(&found, &in_quarters(wanted), &floors).unwrap();
        let wanted = [[(1, low), (3, high)], [(3, low), (1, high)], [(2, low), (2, high)]];
        assert_eq!(map(&wanted[0]), Some(vec![0, 1, 1]));
        assert_eq!(map(&wanted[1]), Some(vec![0, 0, 1]));
        assert_eq!(map(&wanted[2]), None);
    });
}

#[test]
fn erasing_forgets_sizes_laws_and_reuse() {
    with_program(ANY, |it| {
        let (from, to, nat) = (it.below(0, 1), it.range(3, 4), it.types.nat(Size::INFINITE));
        let arrow = it.types.add(Type::Arrow(from, surely(to)));
        let reusable = it.types.with_reuse(arrow, true).unwrap();
        assert!(!it.types.is_affine(reusable));
        assert_eq!(it.types.erase(reusable), Ok(it.types.add(Type::Arrow(nat, surely(nat)))));
    });
}
