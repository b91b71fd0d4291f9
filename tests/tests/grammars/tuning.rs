use crate::{SUMS, assert_mean, assert_refused, import};
use mast_tests::Scratch;
use serde_json::{Value, json};

fn tuned(grammar: &str, size: &str) -> (Scratch, Value) {
    let scratch = Scratch::with("G.g4", grammar);
    import(&scratch, &["--mean-size", size, "--weights-out", "w.json"]).exits(0);
    let weights = serde_json::from_slice(&scratch.read("w.json")).unwrap();
    (scratch, weights)
}

fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Object(fields) => fields.values().flat_map(numbers).collect(),
        _ => vec![value.as_f64().unwrap()],
    }
}

#[test]
fn the_certified_mean_is_near_the_wanted_one_and_every_alternative_stays_possible() {
    for size in [1.0, 1.5, 20.0, 1000.0, 100_000.0] {
        let (scratch, weights) = tuned(SUMS, &size.to_string());
        scratch.prove(&["g.mast"]).exits(0);
        let claim =
            scratch.verify(&["g.mast", "--format", "json"]).exits(0).json()[1]["type"].take();
        let bound: f64 = claim.as_str().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
        assert!((bound / size - 1.0).abs() < 0.05, "{claim} for {size}");
        assert!(numbers(&weights).iter().all(|weight| *weight > 0.0), "{weights}");
        assert!(numbers(&weights["quants"]).iter().all(|odds| *odds < 1.0), "{weights}");
    }
}

#[test]
fn weights_stay_even_if_they_give_the_mean() {
    let (_, weights) = tuned("grammar G; s : ('a' | 'b' 'c' 'd')* ;", "2");
    assert_eq!(
        weights,
        json!({"alts": {"s": {"0": {"0": 1, "1": 1}}}, "quants": {"s": {"0": 0.5}}})
    );
}

#[test]
fn each_further_token_changes_a_weight_by_one_factor() {
    let (_, weights) = tuned("grammar G; s : A | A A | A A A ; A : 'a' ;", "2.5");
    let [one, two, three] = numbers(&weights["alts"])[..] else { panic!("{weights}") };
    assert!(two > one && (three / two - two / one).abs() < 0.01, "{weights}");
}

#[test]
fn a_part_that_is_seldom_entered_does_not_carry_the_mean() {
    let grammar = "grammar G; s : line* ; line : 'a' | 'b' | 'c' | '<' ('x' | 'y' | 'z' | tree) ;
        tree : 'l' 'l' | tree 'n' tree ;";
    let program = String::from_utf8(tuned(grammar, "100").0.read("g.mast")).unwrap();
    let (_, after) = program.split_once("standard deviation ").unwrap();
    assert!(after.split_once(".\n").unwrap().0.parse::<f64>().unwrap() <= 1000.0, "{program}");
}

#[test]
fn written_weights_give_the_same_program_when_they_are_read() {
    let (scratch, _) = tuned(SUMS, "30");
    let (program, weights) = (scratch.read("g.mast"), scratch.read("w.json"));
    import(&scratch, &["--weights", "w.json", "--weights-out", "w.json"]).exits(0);
    assert_eq!((scratch.read("g.mast"), scratch.read("w.json")), (program, weights));
}

#[test]
fn weights_are_numbered_as_grammarinator_does_and_kept_to_the_last_digit() {
    let grammar = "grammar G; s : ('a' ('b' | 'c' 'c')?)? # first | 'd'? 'e' # second ;";
    let scratch = Scratch::with("G.g4", grammar);
    let weights = r#"{"alts": {"s": {"0": {"0": 3}}, "s_First": {"0": {"0": 0}}},
        "quants": {"s_First": {"0": 1, "1": 0.25}, "s_Second": {"0": 1e-1}}}"#;
    scratch.write("w.json", weights);
    import(&scratch, &["--weights", "w.json"]).exits(0);
    assert_mean(&scratch, "s", (7, 5));
    scratch.write("G.g4", "grammar G; s : 'x' | s s ;");
    for (weight, code) in [("1", 0), ("1.00000000000000000001", 1)] {
        scratch.write("w.json", format!(r#"{{"alts": {{"s": {{"0": {{"1": {weight}}}}}}}}}"#));
        import(&scratch, &["--weights", "w.json"]).exits(0);
        scratch.prove(&["g.mast"]).exits(code);
    }
}

#[test]
fn a_mean_out_of_reach_is_refused_with_what_can_be_reached() {
    let scratch = Scratch::with("G.g4", "grammar G; s : 'a' 'b' 'c'? 'd'? ;");
    assert_refused(&scratch, &["--mean-size", "1"], "the shortest `s` has the size 2");
    assert_refused(&scratch, &["--mean-size", "50"], "the nearest mean that was found is 4");
    assert_refused(&scratch, &["--mean-size", "NaN"], "expected a number above 0");
    assert_refused(&scratch, &["--weights-out", "G.g4"], "would write over a grammar");
}

#[test]
fn weights_that_do_not_fit_the_grammar_are_refused() {
    let scratch = Scratch::with("G.g4", SUMS);
    for (weights, message) in [
        ("{\n\"alts\": }", "w.json:2:9: not JSON"),
        ("[]", "w.json:1:1: expected an object"),
        (r#"{"atom": {}}"#, "expected `alts` or `quants`, found `atom`"),
        (
            r#"{"alts": {"sum": {"0": {}}}}"#,
            "w.json:1:24: the grammar has no alternation 0 in `sum`",
        ),
        (r#"{"alts": {"atom": {"0": {"2": 1}}}}"#, "has no alternative 2"),
        (r#"{"alts": {"atom": {"0": {"0": -1}}}}"#, "expected a number that is not negative"),
        (r#"{"alts": {"atom": {"0": {"0": 0, "1": 0.0}}}}"#, "has the weight 0"),
        (r#"{"quants": {"sum": {"0": 1.5}}}"#, "is above 1"),
    ] {
        scratch.write("w.json", weights);
        assert_refused(&scratch, &["--weights", "w.json"], message);
    }
}
