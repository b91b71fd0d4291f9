//! What an author sees in one file.

use crate::client::{Client, position};
use crate::{BUSHY, WALK};
use serde_json::json;

#[test]
fn diagnostics_follow_unsaved_text_and_nothing_is_written() {
    let mut client = Client::start();
    client.scratch.write("a b.mast", "def (");
    assert!(client.open("a b.mast", WALK).is_empty());
    let range = json!({ "start": position(WALK, "2/3"), "end": position(WALK, "/3") });
    let [found] = &client.change("a b.mast", json!([{ "range": range, "text": "1" }]))[..] else {
        panic!("not just one diagnostic")
    };
    let message = found["message"].as_str().unwrap();
    assert!(
        message.starts_with("`walk` is not proved") && message.contains("drifts up"),
        "{message}"
    );
    assert!(message.contains("\nhelp: ") && found["range"]["start"]["line"] == 1, "{found}");
    client.notify(
        "textDocument/didClose",
        json!({ "textDocument": { "uri": client.uri("a b.mast") } }),
    );
    assert!(client.diagnostics("a b.mast", None).is_empty());
    assert_eq!(std::fs::read_dir(client.scratch.path("")).unwrap().count(), 1);
}

#[test]
fn a_file_with_no_claim_is_no_error() {
    assert_eq!(Client::start().open("new.mast", "")[0]["severity"], 3);
}

#[test]
fn the_rules_can_be_narrowed() {
    let mut client = Client::spawn(&["--rules", "core"]);
    client.initialize(json!({}));
    assert_eq!(client.open("a.mast", "def die () = uniform 6").len(), 1);
}

#[test]
fn a_quick_fix_gets_the_claim_proved() {
    let upward = WALK.replace("2/3", "1/3");
    let tight = format!("{WALK}@calls walk n <= n");
    for (text, cursor) in [
        (BUSHY, "1 -> Leaf"),
        (&upward, "def walk"),
        ("def f = Tru", "Tru"),
        ("def f n = if n == 0 then f n else 0", "def f"),
        (&tight, "@calls"),
    ] {
        let mut client = Client::start();
        client.open("a.mast", &format!("{text}\n\n-- far"));
        let actions = client.ask("codeAction", "a.mast", position(text, cursor));
        assert_eq!(actions[0]["kind"], "quickfix", "{text}");
        let far = json!({ "line": text.lines().count() + 1, "character": 0 });
        assert_eq!(client.ask("codeAction", "a.mast", far), json!([]));
        assert!(client.apply("a.mast", &actions[0]).is_empty(), "{actions}");
    }
}

#[test]
fn hover_shows_the_type_and_the_verdict() {
    let text = format!(
        "{WALK}{BUSHY}private def pair f x = let twice y = f (f y) in (twice x, [[x]])
        sig small : Nat^7 -> Nat\ndef small k = k"
    );
    let mut client = Client::start();
    client.open("a.mast", &text);
    for (cursor, code, more) in [
        (
            "walk m",
            "walk : Nat -> Nat",
            "Drifts down.\n\n**Proved** to end with probability 1: drift -1/3",
        ),
        ("grow ()", "grow : Unit -> Tree", "**Not proved**"),
        ("pair", "pair : (a -> a) -> a -> (a, List (List a))", "Private"),
        ("small :", "small : Nat^7 -> Nat", "**Proved** to meet its sig"),
        ("m + 2", "m : Nat", ""),
        ("twice x", "twice : a -> a", ""),
        ("Node (", "Node Tree Tree", ""),
    ] {
        let shown = client.hover("a.mast", position(&text, cursor));
        assert!(
            shown.starts_with(&format!("```mast\n{code}\n```")) && shown.contains(more),
            "{shown}"
        );
    }
    assert_eq!(client.hover("a.mast", position(&text, "Drifts")), "");
}

#[test]
fn the_cost_of_a_def_is_shown_and_can_be_claimed() {
    let text = format!(
        "{}  -- stays
        private def count xs walk = match xs {{ [] -> walk | _ :: rest -> count rest (walk + 1) }}
        def tries () = 0 (+) tries ()
        def fair n = if n == 0 then 0 else fair (n - 1) (+) fair (n + 1)",
        WALK.trim_end()
    );
    let mut client = Client::start();
    client.open("a.mast", &text);
    for (cursor, line) in [
        ("walk n", "@calls walk n <= 3 * n + 1"),
        ("count xs", "@calls count xs walk' <= length xs + 1"),
        ("tries ()", "@calls tries () <= 2"),
    ] {
        let shown = client.hover("a.mast", position(&text, cursor));
        assert!(shown.ends_with(&format!("**Cost**: `{line}`")), "{shown}");
    }
    assert!(!client.hover("a.mast", position(&text, "fair n")).contains("Cost"));
    let head = position(&text, "walk n");
    let action = client.ask("codeAction", "a.mast", head.clone())[0].take();
    let edit = &action["edit"]["changes"][client.uri("a.mast")][0];
    assert_eq!(edit["range"]["start"], position(&text, "\n        private"));
    let left = client.apply("a.mast", &action);
    assert!(
        !left.is_empty() && left.iter().all(|it| it["severity"] == 2),
        "only warnings: {left:?}"
    );
    assert!(
        client.hover("a.mast", head.clone()).contains("**Proved** `@calls walk n <= 3 * n + 1`")
    );
    assert_eq!(client.ask("codeAction", "a.mast", head), json!([]));
}

#[test]
fn a_definition_is_the_binder_in_scope() {
    let text = "data Box = Box Nat\nsig x : Box -> Nat\ndef x b = match b { Box n -> n }
        def g x = let x = x + 1 in (x)\ndef h () = x (Box 0)";
    let mut client = Client::start();
    client.open("a.mast", text);
    for (cursor, binder) in [
        ("n }", "n ->"),
        ("x + 1", "x = let"),
        ("x)", "x = x"),
        ("x (Box", "x b"),
        ("x : Box", "x b"),
        ("Box 0", "Box Nat"),
        ("Box ->", "Box ="),
    ] {
        let found = client.ask("definition", "a.mast", position(text, cursor));
        assert_eq!(found["range"]["start"], position(text, binder), "{cursor}");
    }
}

#[test]
fn names_are_found_and_completed_in_text_that_does_not_parse() {
    let text = format!("{WALK}{BUSHY}def f count = (walk $ co) -- here\nsig g : T\n@c");
    let mut client = Client::start();
    client.open("a.mast", &text);
    let found = client.ask("definition", "a.mast", position(&text, "walk $"));
    assert_eq!(found["range"]["start"], position(&text, "walk n"));
    assert!(client.hover("a.mast", position(&text, "walk $")).contains("def walk n"));
    for (cursor, offered, withheld) in [
        (") -- here", &["count", "walk", "Leaf", "match"][..], &["co", "m", "Tree"][..]),
        ("here", &[], &["walk"]),
        ("\n@c", &["Tree", "Nat"], &["walk"]),
    ] {
        let labels = client.completions("a.mast", position(&text, cursor));
        assert!(offered.iter().all(|it| labels.contains(&it.to_string())), "{labels:?}");
        assert!(!withheld.iter().any(|it| labels.contains(&it.to_string())), "{labels:?}");
    }
    let end = json!({ "line": 99, "character": 0 });
    assert_eq!(client.completions("a.mast", end), ["use", "ends", "calls", "mean", "diverges"]);
}
