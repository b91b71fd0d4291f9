//! Exact numbers, on both sides of the machine word, and linear forms.

use crate::notation::{form, number, size};
use mast_syntax::limits::{BITS, DIGITS, Limit, Limited};
use mast_syntax::{Num, Size};
use num_bigint::BigInt;
use num_rational::BigRational;

fn near_the_word() -> Vec<BigRational> {
    let word = 1i128 << 63;
    let sizes = [0, 1, 2, 6, 1 << 32, word - 1, word, word + 1, 2 * word];
    let tops = sizes.into_iter().flat_map(|n| [n, -n]);
    let over = |top: i128| [1, 4, word - 1, word].map(|by| BigRational::new(top.into(), by.into()));
    tops.flat_map(over).collect()
}

fn num(n: &BigRational) -> Num {
    Num::from_big(n.numer().clone(), n.denom().clone()).unwrap()
}

#[track_caller]
fn agrees(computed: Limited<Num>, expected: BigRational) {
    let computed = computed.unwrap();
    assert_eq!(computed, num(&expected));
    assert_eq!(computed.parts(), expected.into_raw());
}

#[test]
fn arithmetic_agrees_with_big_rationals() {
    let (all, zero) = (near_the_word(), BigRational::default());
    for (x, y) in all.iter().flat_map(|x| all.iter().map(move |y| (x, y))) {
        let (a, b) = (num(x), num(y));
        assert_eq!((a.partial_cmp(&b), a == b), (Some(x.cmp(y)), x == y));
        agrees(a.plus(&b), x + y);
        agrees(a.minus(&b), x - y);
        agrees(a.times(&b), x * y);
        agrees(a.over(&b), if *y == zero { zero.clone() } else { x / y });
        agrees(Num::sum([&a, &b, &a]), x + y + x);
        if a.is_natural() && b.is_natural() {
            agrees(a.monus(&b), (x - y).max(zero.clone()));
            agrees(a.quotient(&b), if *y == zero { zero.clone() } else { (x / y).floor() });
            agrees(a.remainder(&b), if *y == zero { x.clone() } else { x % y });
        }
    }
}

#[test]
fn a_number_knows_its_kind_and_its_text() {
    for x in near_the_word() {
        let (n, zero) = (num(&x), BigRational::default());
        assert_eq!([n.to_string(), format!("{n:?}")], [x.to_string(), x.to_string()]);
        assert_eq!((n.is_zero(), n.is_integer()), (x == zero, x.is_integer()));
        assert_eq!(n.is_natural(), x.is_integer() && x >= zero);
        assert_eq!(n.to_i64(), x.to_string().parse().ok());
        assert_eq!(number(&x.to_string()), n);
    }
}

#[test]
fn numbers_are_capped() {
    assert!(Num::from_digits(&"9".repeat(DIGITS)).is_ok());
    assert_eq!(Num::from_digits(&"9".repeat(DIGITS + 1)), Err(Limit::Digits));
    let largest = Num::from_big(BigInt::from(1) << (BITS - 1), 1.into()).unwrap();
    assert_eq!(largest.plus(&largest), Err(Limit::Digits));
    assert_eq!(Num::ONE.over(&largest).unwrap().over(&Num::int(2)), Err(Limit::Digits));
}

#[test]
fn forms_are_combined_and_ordered_by_coefficients() {
    let written = |[c, i, k]: [i64; 3]| {
        let mut form = form(&format!("{c} + {i}*i + {k}*k"));
        form.1.retain(|(_, a)| !a.is_zero());
        form
    };
    let all = || (0..27).map(|n| [n % 3 - 1, n / 3 % 3, n / 9]);
    for (x, y) in all().flat_map(|x| all().map(move |y| (x, y))) {
        let (a, b) = (written(x), written(y));
        let at_most = (0..3).all(|n| x[n] <= y[n]);
        assert_eq!((a.at_most(&b), a.below(&b)), (at_most, at_most && x[0] < y[0]));
        assert_eq!(a.max(&b), Ok(written([0, 1, 2].map(|n| x[n].max(y[n])))));
        assert_eq!(
            a.plus_times(&Num::int(-2), &b),
            Ok(written([0, 1, 2].map(|n| x[n] - 2 * y[n])))
        );
    }
}

#[test]
fn substitution_is_simultaneous_and_leaves_other_variables() {
    for (whole, j, k, expected) in [
        ("i+2*j+3*k+l+1", "k+1", "j-1", "i+3*j+2*k+l"),
        ("j+k", "i", "i", "2*i"),
        ("j+1", "2", "inf", "3"),
        ("j+k", "2", "inf", "inf"),
        ("inf", "0", "0", "inf"),
    ] {
        assert_eq!(size(whole).substitute(1, &[size(j), size(k)]), Ok(size(expected)));
    }
}

#[test]
fn infinity_absorbs_all_but_a_factor_of_zero() {
    assert_eq!(size("i").plus_times(&Num::ZERO, &Size::INFINITE), Ok(size("i")));
    assert_eq!(Size::INFINITE.plus_times(&Num::ONE, &size("i")), Ok(Size::INFINITE));
    assert_eq!(Size::INFINITE.minus(&Num::ONE), Ok(Size::INFINITE));
}

#[test]
fn the_papers_sizes() {
    assert!(["inf", "0", "3", "i", "j+2"].iter().all(|core| size(core).is_core()));
    assert!(["-1", "i-1", "2*i", "i+j"].iter().all(|other| !size(other).is_core()));
}
