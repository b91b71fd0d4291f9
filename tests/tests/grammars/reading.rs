use crate::{SUMS, assert_mean, assert_refused, import};
use mast_tests::Scratch;

#[test]
fn sizes_follow_the_model() {
    for (rules, mean) in [
        ("s : 'a' | 'b' 'c' | ;", (1, 1)),
        ("s : 'a'? 'b'* 'c'+ EOF ;", (7, 2)),
        ("s : 'a'?? 'b'*? 'c'+? ;", (7, 2)),
        ("s : N ; N : D+ ('.' D)? [a-z]* ~'x' . 'a'..'f' ; fragment D : [0-9] ;", (7, 2)),
        ("s : . ; A : 'a' ; B : A A ;", (2, 1)),
        ("s : ~(A | 'c') ; A : 'a' ; B : A A ; C : 'c' ;", (3, 1)),
        ("tokens { T } s : T UNDEFINED ;", (2, 1)),
    ] {
        let scratch = Scratch::with("G.g4", format!("grammar G; {rules}"));
        import(&scratch, &[]).exits(0);
        assert_mean(&scratch, "s", mean);
    }
}

#[test]
fn what_has_no_bearing_is_ignored_and_counted() {
    let grammar = r#"/** doc */ grammar G;
        options { superClass = a.B; }
        @parser::members { char c = '}'; String s = "{"; /* } */ }
        s[int n] returns [int[] v] locals [int i] @init { i = 0; }
          : <assoc=right> {n > 0}? left=t[n - 1] more+=A { $v = 1; } # one
          | A<fail='x'> # two
          ; catch [Exception e] { } finally { }
        t[int n] : A ;
        A : [\]'] -> channel(HIDDEN), type(A) ;"#;
    let scratch = Scratch::with("G.g4", grammar);
    let ignored =
        "-- Ignored: 5 actions, 1 predicate, 5 argument lists, 3 options, 2 lexer commands.";
    let program = import(&scratch, &[]).exits(0).out;
    assert!(program.contains(ignored), "{program}");
    assert_mean(&scratch, "s", (3, 2));
}

#[test]
fn imports_and_the_vocabulary_are_followed_and_the_first_rule_of_a_name_holds() {
    let parser = "parser grammar G; options { tokenVocab = L; } import Base; s : a b ; a : X ;";
    let scratch = Scratch::with("G.g4", parser);
    scratch.write("L.g4", "lexer grammar L; X : 'x' -> pushMode(M) ; mode M; Y : X X ;");
    scratch.write("lib/Base.g4", "parser grammar Base; a : X X X X ; b : Y ;");
    assert_refused(&scratch, &[], "G.g4:1:54: cannot find the imported grammar `Base.g4`");
    import(&scratch, &["--lib", "lib"]).exits(0);
    assert_mean(&scratch, "s", (4, 1));
}

#[test]
fn the_start_is_chosen_and_named_unless_it_is_given() {
    let scratch = Scratch::with("G.g4", SUMS.replace("line :", "unused : NUMBER ;\nline :"));
    let ran = import(&scratch, &[]).exits(0);
    assert!(ran.err.contains("the start rule is `line`") && ran.out.contains("\ndef line () ="));
    assert_eq!(import(&scratch, &["--start", "NUMBER"]).exits(0).err, "");
    assert_mean(&scratch, "_NUMBER", (1, 1));
    assert_refused(
        &scratch,
        &["--start", "atmo"],
        "no rule `atmo` to start from; did you mean `atom`?",
    );
}

#[test]
fn no_text_of_a_grammar_becomes_code() {
    let grammar = "grammar G; s : if def uniform λx match·1 Def '\\ndef x = 1' {\ndef y = 1\n} ;
        if : 'a' ; def : 'a' ; uniform : 'a' ; λx : 'a' ; match·1 : 'a' ; Def : 'b' ;";
    let name = if cfg!(unix) { "a\ndef z = 1\n.g4" } else { "a.g4" };
    let scratch = Scratch::with(name, grammar);
    scratch.write("g.mast", scratch.prove(&["import", name]).exits(0).out);
    assert_eq!(scratch.prove(&["g.mast", "--format", "json"]).exits(0).json().len(), 1);
    assert_mean(&scratch, "s", (7, 1));
}

#[test]
fn a_malformed_grammar_is_refused_with_place_and_cause() {
    let deep = format!("grammar G; s : {}", "(".repeat(60_000));
    for (grammar, message) in [
        ("", "G.g4:1:1: expected `grammar`, found the end of the file"),
        ("grammar G;\ns : a\nt : 'x' ;", "G.g4:3:3: expected `;` to end the rule `s`, found `:`"),
        ("grammar G;\ns : a ;", "G.g4:2:5: there is no rule `a`"),
        ("grammar G;\ns : 'a ;", "G.g4:2:5: this literal is not closed"),
        ("grammar G;\ns : { ;", "G.g4:2:5: this `{` is never closed"),
        ("grammar G;\ns : ;\ns : ;", "G.g4:3:1: `s` is already defined, on line 2"),
        ("parser grammar G;\ns : A ;", "G.g4:2:5: there is no token `A`"),
        (
            "parser grammar G; options { tokenVocab=L; } s : ;",
            "cannot find the token vocabulary `L.g4`",
        ),
        ("lexer grammar G; A : 'a' ;", "there is no parser rule"),
        (&deep, "nesting passes the limit"),
    ] {
        assert_refused(&Scratch::with("G.g4", grammar), &[], message);
    }
    assert_refused(&Scratch::default(), &[], "G.g4: cannot read");
}

#[test]
fn no_beginning_of_a_grammar_crashes_the_reader() {
    let scratch = Scratch::default();
    for end in 0..SUMS.len() {
        scratch.write("G.g4", &SUMS[..end]);
        assert!(matches!(import(&scratch, &[]).code, Some(0 | 2)), "{}", &SUMS[..end]);
    }
}
