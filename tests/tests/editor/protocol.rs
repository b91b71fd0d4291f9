//! Sessions, columns, stale work, and text of any kind.

use crate::client::{Client, position};
use crate::{BUSHY, WALK};
use mast_tests::shapes;
use serde_json::{Value, json};

#[test]
fn a_session_starts_and_ends_as_the_protocol_says() {
    let mut client = Client::spawn(&[]);
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32002);
    assert_eq!(client.initialize(json!({}))["positionEncoding"], "utf-16");
    assert_eq!(client.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32602);
    assert!(client.request("shutdown", Value::Null)["error"].is_null());
    assert_eq!(client.request("textDocument/hover", json!({}))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.finish(), Some(0));
    assert_eq!(Client::start().finish(), Some(1));
}

#[test]
fn columns_count_the_units_that_were_agreed() {
    for (encoding, column) in [("utf-8", 17), ("utf-16", 12), ("utf-32", 10)] {
        let mut client = Client::spawn(&[]);
        let offer = json!({ "general": { "positionEncodings": ["utf-7", encoding] } });
        assert_eq!(client.initialize(offer)["positionEncoding"], encoding);
        let found = client.open("a.mast", "-- one\r\n-- two\rdef 𝑥𝑥é = q\r\n");
        let place = |column| json!({ "line": 2, "character": column });
        let range = json!({ "start": place(column), "end": place(column + 1) });
        assert_eq!(found[0]["range"], range);
        assert!(client.change("a.mast", json!([{ "range": range, "text": "0" }])).is_empty());
    }
}

#[test]
fn work_on_text_that_has_changed_is_dropped() {
    let mut client = Client::start();
    client.open("a.mast", WALK);
    let slow = shapes::walks(3_000) + BUSHY;
    let mut last = 0;
    for text in [&slow, &slow, &slow, WALK] {
        last = client.send_changes("a.mast", json!([{ "text": text }]));
        // A question starts the work at once, and must be answered even if that is dropped.
        let params = json!({ "textDocument": { "uri": client.uri("a.mast") }, "context": { "diagnostics": [] },
            "range": { "start": position(text, "def"), "end": position(text, "def") } });
        let question =
            json!({ "id": -last, "method": "textDocument/codeAction", "params": params });
        client.frame(question.to_string().as_bytes());
    }
    assert!(client.diagnostics("a.mast", Some(last)).is_empty());
    assert!(client.wait_for(|it| it["id"] == -last)["result"].is_array());
    let codes: Vec<_> = client.unread.iter().map(|it| it["error"]["code"].as_i64()).collect();
    assert_eq!(codes, [Some(-32801); 3]);
}

#[test]
fn a_message_that_is_not_json_or_not_unicode_does_no_harm() {
    let mut client = Client::start();
    client.frame(b"{ not json");
    client.notify("textDocument/didOpen", json!([]));
    let document =
        json!({ "uri": client.uri("a.mast"), "languageId": "", "version": 1, "text": "TEXT" });
    let open = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    let open = open.to_string();
    let (before, after) = open.split_once("TEXT").unwrap();
    client.frame(&[before.as_bytes(), b"-- \\ud800 \xff\\ndef f = q", after.as_bytes()].concat());
    assert_eq!(client.diagnostics("a.mast", Some(1))[0]["range"]["start"]["line"], 1);
}

fn ask_everything(client: &mut Client, line: usize, character: usize) {
    for method in ["hover", "definition", "completion", "codeAction"] {
        client.ask(method, "a.mast", json!({ "line": line, "character": character }));
    }
}

#[test]
fn every_request_is_answered_in_damaged_text() {
    const PIECES: [&str; 16] = [
        "def ", "data ", "and ", "@", "@use ", "\"", "'", "--", "\r", "\n", "\0", "\u{202E}",
        "\u{FEFF}", "😀", "(", "=",
    ];
    let (mut client, mut random) = (Client::start(), fastrand::Rng::with_seed(13));
    client.open("a.mast", "");
    for _ in 0..200 {
        let mut text = format!("{BUSHY}{WALK}@ends walk n");
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            if let Some(cut) = text.get(at..at + random.usize(..4)).map(str::len) {
                text.replace_range(at..at + cut, PIECES[random.usize(..PIECES.len())]);
            }
        }
        client.send_changes("a.mast", json!([{ "text": text }]));
        (0..5).for_each(|_| ask_everything(&mut client, random.usize(..10), random.usize(..50)));
    }
}

#[test]
fn text_past_a_limit_gets_a_diagnostic() {
    let mut client = Client::start();
    for (text, cause) in [
        (format!("def f = {}", "(".repeat(200_000)), "nesting"),
        (" ".repeat(9 << 20), "8 MiB"),
        ("$".repeat(1 << 20), "unexpected character"),
    ] {
        let found = client.open("a.mast", &text);
        assert!(found[0]["message"].as_str().unwrap().contains(cause), "{found:?}");
        ask_everything(&mut client, 0, 5);
    }
}
