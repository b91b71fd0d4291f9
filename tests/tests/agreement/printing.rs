//! `mast-verify --lowered`, and what `mast-recheck` says of files that it cannot accept.

use mast_tests::{Ran, Scratch, root};
use serde_json::{Value, json};
use std::process::Command;

fn lowered(text: &str) -> Value {
    let printed = Scratch::with("it.mast", text).verify(&["--lowered", "it.mast"]).exits(0).out;
    serde_json::from_str(&printed).unwrap()
}

#[test]
fn closures_and_local_functions_list_what_they_keep() {
    let printed =
        lowered("def f a b = let rec go n = if n == 0 then b else go (n - 1) in fun x -> go x");
    let b = &printed["claims"][0]["parameters"][1][0];
    assert_eq!(printed["functions"][1][0], json!([b]));
    let lambdas = printed["terms"].as_array().unwrap().iter().filter_map(|it| it.get("Lambda"));
    assert_eq!(lambdas.map(|lambda| &lambda[0]).collect::<Vec<_>>(), [&json!([b])]);
}

#[test]
fn a_sig_is_a_precondition_or_is_beyond_the_rules() {
    let claims =
        &lowered("sig f : Nat^7 -> Nat def f n = n sig g : Nat -> 0 def g n = 0")["claims"];
    assert_eq!(claims[0]["precondition"], json!([["Less", { "Variable": 0 }, { "Constant": 7 }]]));
    assert_eq!(claims[0]["promise"], json!({ "Total": "Nat" }));
    assert_eq!(claims[1], Value::Null);
}

#[test]
fn bad_input_gets_an_error_and_no_output() {
    let scratch = Scratch::with("bad.mast", "def f = g");
    let doubling = (1..=6).map(|n| format!("def p{n} x = p{0} (p{0} x)\n", n - 1));
    scratch.write("huge.mast", "def p0 x = (x, x)\n".to_owned() + &doubling.collect::<String>());
    for (arguments, message) in [
        (&["bad.mast"][..], "error: bad.mast:1:9: "),
        (&["none.mast"], "error: none.mast: cannot read"),
        (&["huge.mast"], "the limit on work is passed"),
        (&["bad.mast", "huge.mast"], "--lowered takes one source file"),
        (&["bad.mast", "--quiet"], "cannot be used with"),
    ] {
        let ran = scratch.verify(&[&["--lowered"], arguments].concat()).exits(2);
        assert!(ran.out.is_empty() && ran.err.contains(message), "{ran:?}");
    }
}

#[test]
#[ignore = "needs Coq"]
fn the_second_checker_says_why_it_has_no_proof() {
    let example = |name: &str| std::fs::read(root().join("coq/examples").join(name)).unwrap();
    let (program, certificate) = (example("walk.json"), example("walk.mast.cert"));
    let edited = |old, new| String::from_utf8_lossy(&program).replacen(old, new, 1).into_bytes();
    let with_a_function_field = edited("[0,[]]", r#"[0,[{"Arrow":["Nat","Nat"]}]]"#);
    let cases: [(&[u8], &[u8], _, _); 9] = [
        (&program, &certificate, 0, "every claim holds"),
        (&program, &certificate[..certificate.len() - 1], 1, "it is damaged"),
        (&program, &[&certificate[..], &[0]].concat(), 1, "it is damaged"),
        (&program, &example("loop.mast.cert"), 1, "it was made for another program"),
        (&edited("[6,2]", "[6,3]"), &certificate, 1, "it is not a symbolic proof"),
        (&edited("\"claims\": [", "\"claims\": [null,"), &certificate, 1, "a sig says more"),
        (&with_a_function_field, &certificate, 2, "this is not what"),
        (&program[..program.len() - 2], &certificate, 2, "this is not what"),
        (&certificate, &program, 2, "this is not what"),
    ];
    for (program, certificate, code, message) in cases {
        let scratch = Scratch::with("program", program);
        scratch.write("certificate", certificate);
        let mut recheck = Command::new(root().join("coq/build/mast-recheck"));
        recheck.args(["program", "certificate"].map(|name| scratch.path(name)));
        let ran = Ran::from(recheck.output().unwrap()).exits(code);
        assert!((ran.out.clone() + &ran.err).contains(message), "{ran:?}");
    }
}
