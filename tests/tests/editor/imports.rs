//! What an author sees across `@use`.

use crate::client::{Client, position};
use crate::{BUSHY, WALK};
use serde_json::json;
use std::fs;

const MAIN: &str = "-- Uses two.\n@use \"lib/walk.mast\"\n@use std\ndef go xs = walk (length xs)\n";

fn with_walk_on_disk() -> Client {
    let client = Client::start();
    client.scratch.write("lib/walk.mast", format!("private def hidden = 0\n{WALK}"));
    client
}

#[test]
fn unsaved_text_of_a_used_file_counts_until_it_is_closed() {
    let mut client = with_walk_on_disk();
    assert!(client.open("main.mast", MAIN).is_empty());
    client.open("lib/walk.mast", &WALK.replace("2/3", "1/3"));
    let found = client.diagnostics("main.mast", None);
    assert!(found[0]["message"].as_str().unwrap().starts_with("`go` is not proved"), "{found:?}");
    let closed = json!({ "textDocument": { "uri": client.uri("lib/walk.mast") } });
    client.notify("textDocument/didClose", closed);
    assert!(client.diagnostics("main.mast", None).is_empty());
}

#[test]
fn an_error_in_a_used_file_is_shown_at_the_use() {
    let mut client = with_walk_on_disk();
    client.open("main.mast", MAIN);
    client.scratch.write("lib/walk.mast", "\n\n\n\ndef walk = (");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    let found = client.diagnostics("main.mast", None).remove(0);
    assert_eq!(found["range"]["start"]["line"], 1);
    let there = &found["relatedInformation"][0]["location"];
    assert_eq!(
        json!([there["uri"], there["range"]["start"]["line"]]),
        json!([client.uri("lib/walk.mast"), 4])
    );
}

#[test]
fn definitions_are_found_in_used_files_and_in_the_library() {
    let mut client = with_walk_on_disk();
    client.open("main.mast", MAIN);
    let walk = client.ask("definition", "main.mast", position(MAIN, "walk ("));
    assert_eq!(walk["uri"], client.uri("lib/walk.mast"));
    assert_eq!(walk["range"]["start"], json!({ "line": 2, "character": 4 }));
    assert_eq!(client.ask("definition", "main.mast", position(MAIN, "lib/"))["uri"], walk["uri"]);
    let own = client.ask("definition", "main.mast", position(MAIN, "xs)"));
    assert_eq!(own["range"]["start"], position(MAIN, "xs ="));

    let length = client.ask("definition", "main.mast", position(MAIN, "length"));
    let copy = length["uri"].as_str().unwrap().strip_prefix("file://").unwrap();
    let library = fs::read_to_string(copy).unwrap();
    let line = library.lines().nth(length["range"]["start"]["line"].as_u64().unwrap() as usize);
    assert!(line.unwrap().contains("def length "));
    assert!(client.open(copy, &library).is_empty());
    assert_eq!(client.finish(), Some(1));
    assert!(!fs::exists(copy).unwrap());
}

#[test]
fn used_names_are_completed_and_typed() {
    let mut client = with_walk_on_disk();
    client.open("main.mast", MAIN);
    let labels = client.completions("main.mast", position(MAIN, "walk ("));
    let has = |name: &str| labels.contains(&name.to_owned());
    assert!(has("walk") && has("frequency") && has("Some") && !has("hidden"), "{labels:?}");
    assert!(client.hover("main.mast", position(MAIN, "length")).contains("length : List a -> Nat"));
    assert!(client.hover("main.mast", position(MAIN, "go")).contains("**Proved**"));
}

#[test]
fn a_fix_lands_in_the_right_place_below_a_use() {
    let (mut client, text) = (Client::start(), format!("@use std\n{BUSHY}"));
    client.open("a.mast", &text);
    let actions = client.ask("codeAction", "a.mast", position(&text, "1 -> Leaf"));
    assert!(client.apply("a.mast", &actions[0]).is_empty());
}
