//! Sources that are too large, too deep, or too costly to read.

use super::{DIGITS, MILLION, NESTING, WORK, assert_refused, each, input, nested};
use mast_syntax::limits;

/// The longest source, in bytes, less room for a def around it.
const FULL: usize = limits::SOURCE_BYTES as usize - 100;
const DEEPEST: usize = limits::NESTING as usize - 10;

macro_rules! refused {
    ($($name:ident: $source:expr => $cause:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_refused(&input(stringify!($name), &$source, None), 2, $cause);
        }
    )*};
}

/// Each is read, so the verifier gets as far as looking for the certificate.
macro_rules! read {
    ($($name:ident: $source:expr;)*) => {$(
        #[test]
        fn $name() {
            assert_refused(&input(stringify!($name), &$source, None), 1, "is missing");
        }
    )*};
}

fn body(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("def f x = {}", nested(depth, open, core, close))
}

fn pattern(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("def f x = match x {{ {} -> 0 | _ -> 0 }}", nested(depth, open, core, close))
}

fn sig(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("sig f : {} -> Nat def f x = 0", nested(depth, open, core, close))
}

/// Each def squares the size of the type before it.
fn squaring_types(count: usize) -> String {
    let def = |n| format!("private def f{} x = f{n} (f{n} x)\n", n + 1);
    format!("private def f0 x = (x, x)\n{} def g = f{count}", each(count, def))
}

/// A match on a tuple, with an arm for each row and `cell(row, column)` in it.
fn matrix(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> &'static str) -> String {
    let arm = |row| {
        let cells: Vec<_> = (0..columns).map(|column| cell(row, column)).collect();
        format!("| ({}) -> 0\n", cells.join(","))
    };
    format!("def f x = match x {{ {} }}", each(rows, arm))
}

/// Only the last column decides, but all the others are taken apart first.
fn exponential_coverage() -> String {
    matrix(120, 31, |row, column| match column {
        30 => ["True", "False"][row % 2],
        _ if column == row / 4 => ["True", "False"][row / 2 % 2],
        _ => "_",
    })
}

fn long_name(bytes: usize) -> String {
    "N".repeat(bytes)
}

refused! {
    fewer_brackets: body(900_000, "(", "0", ")") => "50000 levels";
    fewer_lambdas: body(600_000, "λx.", "0", "") => "50000 levels";
    brackets: body(MILLION, "(", "0", ")") => NESTING;
    unclosed_lists: body(MILLION, "[", "", "") => NESTING;
    lambdas: body(MILLION, "λx.", "0", "") => NESTING;
    lets: body(200_000, "let x=0 in ", "0", "") => NESTING;
    sequence: body(MILLION, "0;", "0", "") => NESTING;
    negations: body(MILLION, "not ", "x", "") => NESTING;
    conses: body(MILLION, "0::", "[]", "") => NESTING;
    sums: body(900_000, "", "x", "+x") => NESTING;
    list_items: format!("def f = [{}0]", "0,".repeat(900_000)) => NESTING;
    parameters: format!("def f {}= 0", "_ ".repeat(MILLION)) => NESTING;
    arguments: body(MILLION, "", "x", " 0") => WORK;
    pattern_brackets: pattern(MILLION, "(", "0", ")") => NESTING;
    pattern_items: pattern(1, "[", &"_,".repeat(900_000), "_]") => NESTING;
    type_brackets: sig(MILLION, "(", "Nat", ")") => NESTING;
    type_arrows: sig(MILLION, "a->", "a", "") => NESTING;
    weight_brackets: format!("def f = flip {}", nested(MILLION, "(", "1/2", ")")) => NESTING;

    long_numeral: format!("def f = {}", "9".repeat(MILLION)) => DIGITS;
    long_decimal: format!("def f = flip 0.{}", "3".repeat(MILLION)) => DIGITS;
    growing_denominator:
        format!("def f = choose {{ {} }}", each(9_000, |n| format!("| 1/{} -> 0", n + 2))) => "limit";
    costly_fractions:
        body(3_000, &format!("flip {}/{};", "7".repeat(999), "1234567891".repeat(100)), "0", "")
        => WORK;

    one_byte_too_many: " ".repeat(limits::SOURCE_BYTES as usize + 1) => "the limit of 8 MiB";
    full_of_list_items: format!("def f = [{}0]", "0,".repeat(FULL / 2)) => "limit";
    full_of_empty_lists: body(FULL / 2, "", "x", "[]") => "limit";
    full_of_pattern_items: pattern(1, "[", &"_,".repeat(FULL / 2), "_]") => "limit";
    full_of_brackets: body(FULL, "(", "", "") => "limit";
    full_of_one_name: format!("def f = {}", "x".repeat(FULL)) => "limit";
    full_of_defs: each(FULL / 14, |n| format!("def f{n}=0 ")) => "limit";
    constructor_fields: format!("data T = C {} def f = 0", "T ".repeat(3 * MILLION)) => "limit";
    constructors: format!("data T = {} def f = 0", each(MILLION, |n| format!("|C{n}"))) => "limit";
    tuple_fields: body(1, "(", &"0,".repeat(900_000), "0)") => "limit";

    exponential_type: squaring_types(5) => WORK;
    doubly_exponential_type: squaring_types(40) => "limit";
    exponential_patterns: exponential_coverage() => WORK;
    wide_patterns: matrix(2, 100_000, |row, _| ["0", "S _"][row]) => WORK;
    many_partial_applications:
        format!("def f {}= 0 def g = ({}0)", "_ ".repeat(10_000), "f,".repeat(10_000)) => WORK;
    many_uses_of_many_type_parameters:
        format!("data T {}= C def f = ({}0)", each(20_000, |n| format!("a{n} ")), "C,".repeat(2_000))
        => WORK;
    many_size_variables:
        format!("sig f : Nat^({}1) -> Nat def f x = 0", each(100_000, |n| format!("i{n}+"))) => WORK;
    a_long_name_in_many_claims:
        format!("data {} = C {}", long_name(1_000), each(100_000, |n| format!("def f{n} = (C,C,C,C) ")))
        => WORK;
    a_long_name_in_a_missing_pattern:
        format!("data T = {} | A {}", long_name(5 * MILLION), matrix(300, 300, |row, column| {
            if row == column { "A" } else { "_" }
        })) => "limit";
}

read! {
    deepest_brackets: body(DEEPEST, "(", "0", ")");
    deepest_lambdas: body(DEEPEST / 2, "λx.x;", "0", "");
    deepest_lets: body(DEEPEST, "let x=x in ", "x", "");
    deepest_bound_terms: body(DEEPEST, "let x=", "x", " in x");
    deepest_recursions: body(DEEPEST, "let rec g x=", "x", " in 0");
    deepest_choices: body(DEEPEST / 2, "choose{1->0|1->", "0", "}");
    deepest_conditions: body(DEEPEST, "if x then 0 else ", "0", "");
    deepest_calls: format!("def g x = 0 {}", body(DEEPEST, "g(", "0", ")"));
    deepest_list: body(DEEPEST, "x::", "[]", "");
    deepest_tuple: body(DEEPEST, "(x,", "x", ")");
    deepest_pattern: pattern(DEEPEST, "S(", "0", ")");
    deepest_type: sig(DEEPEST, "List(", "a", ")");
    most_parameters: format!("def f {}= 0", "_ ".repeat(DEEPEST));
}
