use super::component::Component;
use super::{calls, layers, template};
use mast_cert::Layer;
use mast_syntax::{Num, Size, SizeVar, limits};
use mast_verify::kernel;
use mast_verify::kernel::tree::Tree;
use std::ops::Range;

fn call(state: usize) -> Tree {
    Tree::Call(state as u32, Vec::new())
}

/// With one size: the variable's, moved by `step`.
fn call_at(state: usize, variable: usize, step: i64) -> Tree {
    Tree::Call(state as u32, vec![Size::variable(variable as SizeVar, step)])
}

fn chance<const N: usize>(arms: [(i64, Tree); N]) -> Tree {
    let total = Num::int(arms.iter().map(|arm| arm.0).sum());
    let weights = arms.iter().map(|arm| Num::int(arm.0).over(&total).unwrap()).collect();
    Tree::Chance(weights, arms.into_iter().map(|arm| arm.1).collect())
}

fn twice(tree: Tree) -> Tree {
    Tree::Both(vec![tree.clone(), tree])
}

fn variables(states: usize, each: SizeVar) -> Vec<Range<SizeVar>> {
    (0..states as SizeVar).map(|state| state * each..(state + 1) * each).collect()
}

/// Layers that the kernel has accepted, or what is left uncut. The budget is that of an attempt.
fn find(trees: Vec<Tree>, each: SizeVar) -> Result<Vec<Layer>, Vec<Tree>> {
    let (variables, work) = (variables(trees.len(), each), 2_000_000 + 2_000 * trees.len() as u64);
    let found = limits::with_work(work, || layers::find(trees.clone(), &variables)).unwrap()?;
    kernel::layers::check(trees, &variables, &found).unwrap();
    Ok(found)
}

/// State `n` calls the next one twice if `doubles(n)`, and otherwise with probability 1/2.
fn ring(count: usize, doubles: impl Fn(usize) -> bool) -> Vec<Tree> {
    let tree = |n| match (doubles(n), call((n + 1) % count)) {
        (true, next) => twice(next),
        (false, next) => chance([(1, Tree::Stop), (1, next)]),
    };
    (0..count).map(tree).collect()
}

#[test]
fn calls_come_from_left_to_right() {
    let tree = Tree::Both(vec![chance([(1, call(2)), (1, Tree::Stop)]), call(0), call(1)]);
    assert_eq!(calls(&tree).iter().map(|call| call.0).collect::<Vec<_>>(), [2, 0, 1]);
}

#[test]
fn a_walk_ends_unless_it_drifts_up() {
    let walk = |down, up| vec![chance([(down, call_at(0, 0, -1)), (up, call_at(0, 0, 1))])];
    assert!(matches!(find(walk(1, 1), 1).unwrap()[..], [Layer::Mean(..)]));
    assert_eq!(find(walk(1, 2), 1).unwrap_err(), walk(1, 2));
}

#[test]
fn only_the_endless_component_is_left() {
    let trees = vec![Tree::Both(vec![call(1), call(2)]), call(1), ring(3, |_| false).remove(1)];
    assert_eq!(find(trees, 0).unwrap_err(), [Tree::Stop, call(1), Tree::Stop]);
}

#[test]
fn a_descent_may_rise_on_the_way() {
    let cycle = |back| Component {
        trees: vec![call_at(1, 0, 5), call_at(0, 1, back)],
        variables: variables(2, 1),
    };
    let forms = template::descent(&cycle(-6)).unwrap().unwrap();
    let mut trees = cycle(-6).trees;
    kernel::layers::apply(&mut trees, &variables(2, 1), &Layer::Sure(forms)).unwrap();
    assert_eq!(trees, [Tree::Stop, Tree::Stop]);
    assert_eq!(template::descent(&cycle(-5)), Ok(None));
}

#[test]
fn long_rings_end_up_to_the_critical_weight() {
    assert!(find(ring(3_000, |n| n % 2 == 0), 0).is_ok());
    assert!(find(ring(3_000, |n| n % 100 < 50), 0).is_ok());
    assert!(find(ring(3_000, |n| n % 3 == 0), 0).is_ok());
    assert!(find(ring(3_001, |n| n % 2 == 0), 0).is_err());
}

#[test]
fn a_long_critical_ring_may_call_both_ways() {
    let tree = |n: usize| {
        let either = chance([(1, call((n + 1) % 3_000)), (2, call((n + 2_999) % 3_000))]);
        if n.is_multiple_of(2) { twice(either) } else { chance([(1, Tree::Stop), (1, either)]) }
    };
    assert!(find((0..3_000).map(tree).collect(), 0).is_ok());
}

#[test]
fn rings_may_carry_a_size() {
    let descent = |n: usize| call_at((n + 1) % 100, n, [5, -6][n % 2]);
    assert!(find((0..100).map(descent).collect(), 1).is_ok());
    let critical = |n: usize| match (n % 2, call_at((n + 1) % 100, n, 1)) {
        (0, next) => twice(next),
        (_, next) => chance([(1, Tree::Stop), (1, next)]),
    };
    assert!(find((0..100).map(critical).collect(), 1).is_ok());
    let walk = |n: usize| {
        let (next, drift) = ((n + 1) % 100, [3, -3][n % 2]);
        chance([(1, call_at(next, n, drift + 1)), (1, call_at(next, n, drift - 1))])
    };
    assert!(find((0..100).map(walk).collect(), 1).is_ok());
}
