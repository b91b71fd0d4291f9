//! What programs evaluate to, through the library.

use mast_prove::evaluate::{
    BigUint, Budget, Distribution, Entry, Horizon, Probability, Sampling, Stop,
};
use mast_verify::command::imports::link_alone as linked;
use std::cell::Cell;

fn exact(source: &str, expression: &str, steps: u64) -> Distribution {
    Entry::new(source, Some(expression)).unwrap().exact(Horizon::Steps(steps))
}

fn sample(source: &str, expression: &str, samples: u64) -> Distribution {
    let sampling = Sampling { seed: 1, samples: samples.try_into().unwrap(), steps: 10_000_000 };
    Entry::new(source, Some(expression)).unwrap().sample(sampling)
}

fn law(distribution: &Distribution) -> String {
    let outcomes = distribution.outcomes().map(|(value, p)| format!("{p} -> {}", value.show(200)));
    outcomes.collect::<Vec<_>>().join(" | ")
}

#[test]
fn values_print_as_a_source_writes_them() {
    let source = "data Tree a = Leaf | Node (Tree a) a (Tree a)";
    for value in
        ["()", "(1, (True, []))", "[[1], [], [2, 3]]", "Node (Node Leaf [Leaf] Leaf) [] Leaf"]
    {
        assert_eq!(law(&exact(source, value, 0)), format!("1 -> {value}"));
    }
    assert_eq!(law(&exact("", "fun x -> x + 1", 0)), "1 -> <function>");
}

#[test]
fn arithmetic_follows_the_language() {
    let cases = [
        ("(3 - 5, 7 / 0, 7 % 0, 7 / 2, 7 % 2, uniform 0)", "(0, 0, 7, 3, 1, 0)"),
        (
            "[1 < 2, 2 <= 2, 1 > 2, 1 >= 2, 1 == 1, 1 != 1]",
            "[True, True, False, False, True, False]",
        ),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("4294967296 * 4294967296 - 18446744073709551615", "1"),
        ("18446744073709551616 / 3 > 18446744073709551616 % 3", "True"),
        ("match 9223372036854775808 { 0 -> 0 | S 9223372036854775807 -> 1 | _ -> 2 }", "1"),
    ];
    for (expression, value) in cases {
        assert_eq!(law(&exact("", expression, 1)), format!("1 -> {value}"));
    }
}

#[test]
fn characters_and_strings_are_shown_as_text() {
    for (expression, shown) in [
        (r#"("a'\"\n\u{202e}é", '\'', Box "")"#, r#"1 -> ("a'\"\n\u{202e}é", '\'', Box [])"#),
        (r#"reverse (map (fun c -> c - 32) "ab")"#, r#"1 -> "BA""#),
        (r#"sum "a b""#, "1 -> 227"),
        ("'a' + uniform 2", "1/2 -> 'a' | 1/2 -> 'b'"),
        (r#"('b' - 'a', length "abc", ['a', 98], [97])"#, "1 -> (1, 3, ['a', 98], [97])"),
        ("match 'a' { 97 -> 'a' == 97 | _ -> False }", "1 -> True"),
    ] {
        assert_eq!(
            law(&exact(&linked("@use std data Box = Box (List Nat)"), expression, 99)),
            shown
        );
    }
    assert_eq!(exact("", r#""a" (+) [97]"#, 1).outcomes().len(), 1);
}

#[test]
fn integers_round_down_and_convert() {
    let cases = [
        ("(int 3 - 5, -3 + 1, -2 * -3, -(-4))", "(-2, -2, 6, 4)"),
        ("[-7 / 2, 7 / -2, -7 / -2, -7 / 0]", "[-4, -4, 3, 0]"),
        ("[-7 % 2, 7 % -2, -7 % -2, -7 % 0, -6 % 2]", "[1, -1, -1, -7, 0]"),
        ("(nat (-3), nat (int 3), abs (-3), nat (-3) - 1)", "(0, 3, 3, 0)"),
        ("[-2 < -1, -1 < 0, -1 == int 0 - 1, -1 >= 1]", "[True, True, True, False]"),
        ("Box (-1) 1", "Box (-1) 1"),
        ("match int 0 - 1 + 1 { 0 -> True | _ -> False }", "True"),
    ];
    for (expression, value) in cases {
        let law = law(&exact("data Box = Box Int Int", expression, 1));
        assert_eq!(law, format!("1 -> {value}"), "{expression}");
    }
    assert_eq!(law(&exact("", "int (uniform 3) - 1", 1)), "1/3 -> -1 | 1/3 -> 0 | 1/3 -> 1");
    assert_eq!(law(&sample("", "-3 * int (1 (+) 1)", 5)), "1 -> -3");
}

#[test]
fn integers_agree_with_wide_arithmetic_across_the_edge_of_a_word() {
    let edges = [0, 1, 3, (1 << 62) - 1, 1 << 62, (1 << 62) + 1, 1i128 << 63];
    let numbers: Vec<_> = edges.iter().flat_map(|n| [*n, -n]).skip(1).collect();
    let written = |n: &i128| if *n < 0 { format!("({n})") } else { format!("(int {n})") };
    let source = "def all a b = (a + b, a - b, a * b, a / b, a % b, a < b, -a)";
    for (a, b) in numbers.iter().flat_map(|a| numbers[1..].iter().map(move |b| (a, b))) {
        let quotient = (a * b.signum()).div_euclid(b.abs());
        let less = if a < b { "True" } else { "False" };
        let (sum, difference, product, remainder) = (a + b, a - b, a * b, a - quotient * b);
        assert_eq!(
            law(&exact(source, &format!("all {} {}", written(a), written(b)), 1)),
            format!(
                "1 -> ({sum}, {difference}, {product}, {quotient}, {remainder}, {less}, {})",
                -a
            )
        );
    }
    let arms: Vec<_> = numbers.iter().map(|n| format!("1 -> {}", written(n))).collect();
    let all = exact("", &format!("choose {{ {} }}", arms.join(" | ")), 1);
    let listed: Vec<_> = all.outcomes().map(|(value, _)| value.number().unwrap()).collect();
    assert!(listed.is_sorted() && listed.len() == numbers.len(), "{listed:?}");
}

#[test]
fn only_calls_of_named_functions_are_counted() {
    let source = "def down n = match n { 0 -> 0 | S m -> down m }
        def add a b = a + b
        def twice f x = f (f x)
        def program = down 2";
    for (expression, calls) in [
        ("down 4", 5),
        ("twice (fun x -> x + 1) 0", 1),
        ("twice (add 1) 0", 3),
        ("let f = add 1 in 0", 0),
        ("let inner x = down x in inner 0 (+) inner 0", 2),
        ("program + program", 6),
    ] {
        let mean = sample(source, expression, 10).calls.mean().unwrap();
        assert_eq!(mean.to_string(), calls.to_string(), "{expression}");
    }
}

#[test]
fn every_kind_of_work_counts_against_the_budget() {
    let arms: String = (0..2_000).map(|n| format!("{n} -> 0 | ")).collect();
    let source = format!(
        "def grow n = if flip 1/1000000 then n else grow (n + n)
        def power n k = match k {{ 0 -> n | S j -> power (n * n) j }}
        def divide a b = a / b; divide a b
        def draw n = uniform n; draw n
        def search n = match n {{ {arms} _ -> search n }}"
    );
    let sampling = Sampling { seed: 0, samples: 1000.try_into().unwrap(), steps: u64::MAX };
    for expression in
        ["grow 1", "divide (power 3 15) (power 3 14)", "draw (power 3 15)", "search 5000"]
    {
        let entry = Entry::new(&source, Some(expression)).unwrap();
        let furthest = Cell::new(0);
        let watch = |part, whole| furthest.set(furthest.get().max(100 * part / whole));
        let budget = Budget { work: Some(3_000_000), watch: &watch };
        let sampled = entry.sample_within(sampling, budget);
        assert_eq!((sampled.stop, sampled.total()), (Some(Stop::Work), &1u8.into()));
        assert!((50..=100).contains(&furthest.get()), "{expression}: {furthest:?}");
        assert_eq!(
            entry.exact_within(Horizon::Steps(u64::MAX), budget).outcomes().len() > 0,
            expression == "grow 1"
        );
    }
}

#[test]
fn functions_keep_their_own_variables() {
    let source = "def add a b = a + b
        def table = [fun x -> x + 1, fun x -> add 10 x]
        def twice f x = f (f x)
        def counter k = letrec go = \\n. case n of { S -> \\m. k + go m | 0 -> 0 }
        def nest k n =
          let rec outer i = match i {
            | 0 -> k
            | S j -> let rec inner l = match l { 0 -> outer j | S m -> nest i 0 + inner m } in inner 2 + k
          } in outer n
        def shadow x = let f y = x + y in let x = 100 in f x
        def whole a = match (a, 2) { (0, _) -> (9, 9) | pair -> pair }";
    let cases = [
        ("match table { [f, g] -> twice f (twice g 0) | _ -> 0 }", "22"),
        ("let a = counter 2 in let b = counter 5 in (a 3, b 3, a 1)", "(6, 15, 2)"),
        ("nest 100 2", "306"),
        ("(shadow 1, whole 0, whole 1)", "(101, (9, 9), (1, 2))"),
    ];
    for (expression, value) in cases {
        assert_eq!(law(&exact(source, expression, 100)), format!("1 -> {value}"), "{expression}");
    }
}

#[test]
fn arguments_are_drawn_once_and_closures_outlive_a_choice() {
    let shared = exact("def pair x = (x, x)", "pair (flip 1/3)", 9);
    assert_eq!(law(&shared), "2/3 -> (False, False) | 1/3 -> (True, True)");
    let captured =
        "let k = uniform 2 in let f = (fun x -> x + k) (+) (fun x -> x * k) in f (2 (+) 3)";
    assert_eq!(law(&exact("", captured, 9)), "1/4 -> 0 | 1/4 -> 2 | 3/8 -> 3 | 1/8 -> 4");
}

#[test]
fn equal_states_merge() {
    let source = "def heads n k = match n { 0 -> k | S m -> let c = 0 (+) 1 in heads m (k + c) }";
    let binomial = exact(source, "heads 200 0", 401);
    assert_eq!((binomial.outcomes().len(), binomial.stop), (201, None));
    let (value, p) = binomial.outcomes().nth(2).unwrap();
    assert_eq!(value.natural(), Some(2u8.into()));
    assert_eq!(p, Probability::new((200u32 * 199 / 2).into(), BigUint::from(1u8) << 200));
    assert_eq!(exact(source, "heads 200 0", 400).stop, Some(Stop::Steps));
}

#[test]
fn deep_calls_and_deep_values_need_no_stack() {
    let source = "data Chain = End | Link Chain
        def build n = match n { 0 -> End (+) Link End | S m -> Link (build m) }";
    for distribution in [exact(source, "build 300000", 400_000), sample(source, "build 300000", 6)]
    {
        let lengths: Vec<_> = distribution
            .outcomes()
            .map(|(value, _)| value.show(usize::MAX).matches("Link").count())
            .collect();
        assert_eq!(lengths, [300_000, 300_001]);
        let (name, fields) = distribution.outcomes().next().unwrap().0.constructor().unwrap();
        assert_eq!((name, fields.len()), ("Link", 1));
    }
}

#[test]
fn samples_agree_with_the_exact_law() {
    let huge = format!("1{}", "0".repeat(40));
    let expressions = [
        "choose { 1/6 -> [0] | 1/3 -> [1, uniform 3] | 1/2 -> [] }".to_owned(),
        format!("choose {{ {huge}1 -> 0 | 3{huge} -> 1 | {huge}7 -> 2 }}"),
    ];
    let wide = (format!("uniform (3 * {huge}) / {huge}"), "uniform 3".to_owned());
    for (drawn, like) in expressions.map(|e| (e.clone(), e)).into_iter().chain([wide]) {
        let (sampled, exact) = (sample("", &drawn, 20_000), exact("", &like, 9));
        assert_eq!(sampled.outcomes().len(), exact.outcomes().len());
        for ((seen, frequency), (value, p)) in sampled.outcomes().zip(exact.outcomes()) {
            assert_eq!(seen.show(99), value.show(99));
            let gap = frequency.clone().max(p.clone()) - frequency.min(p);
            assert!(gap < Probability::new(1u8.into(), 70u8.into()), "{drawn}: off by {gap}");
        }
    }
}
