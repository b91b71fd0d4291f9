//! An editor, as far as the tests need one: it talks to `mast-prove --lsp` over pipes.

use mast_tests::Scratch;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub struct Client {
    pub scratch: Scratch,
    child: Child,
    incoming: Receiver<Value>,
    /// What has come and has not been asked for yet.
    pub unread: Vec<Value>,
    /// Numbers requests and versions alike.
    count: i64,
}

fn receive(reader: &mut impl BufRead) -> Option<Value> {
    let header = reader.lines().next()?.ok()?;
    let length: usize = header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    let mut body = vec![0; length + 2];
    reader.read_exact(&mut body).ok()?;
    Some(serde_json::from_slice(&body).unwrap())
}

/// Where `part` first starts, in the protocol's usual units.
pub fn position(text: &str, part: &str) -> Value {
    let before = &text[..text.find(part).unwrap()];
    let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({ "line": before.matches('\n').count(), "character": column })
}

impl Client {
    /// A server that is not initialized yet.
    pub fn spawn(flags: &[&str]) -> Client {
        let scratch = Scratch::default();
        let mut command = scratch.command("mast-prove", &["--lsp"]);
        command.args(flags).env("TMPDIR", scratch.path(""));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (mut reader, (sender, incoming)) =
            (BufReader::new(child.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || {
            std::iter::from_fn(|| receive(&mut reader)).try_for_each(|it| sender.send(it))
        });
        Client { scratch, child, incoming, unread: Vec::new(), count: 0 }
    }

    pub fn start() -> Client {
        let mut client = Client::spawn(&[]);
        client.initialize(json!({}));
        client
    }

    /// Returns the server's capabilities.
    pub fn initialize(&mut self, capabilities: Value) -> Value {
        let mut answer = self.request("initialize", json!({ "capabilities": capabilities }));
        self.notify("initialized", json!({}));
        answer["result"]["capabilities"].take()
    }

    pub fn frame(&mut self, body: &[u8]) {
        let frame = [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat();
        self.child.stdin.as_mut().unwrap().write_all(&frame).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        let message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        self.frame(message.to_string().as_bytes());
    }

    /// The timeout only keeps a broken server from hanging the test.
    pub fn wait_for(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            if let Some(at) = self.unread.iter().position(&wanted) {
                return self.unread.remove(at);
            }
            let next = self.incoming.recv_timeout(Duration::from_secs(300));
            self.unread.push(
                next.unwrap_or_else(|_| panic!("only {:.2000}", json!(self.unread).to_string())),
            );
        }
    }

    /// Returns the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.count += 1;
        let id = self.count;
        let message = json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params });
        self.frame(message.to_string().as_bytes());
        self.wait_for(|it| it["id"] == id && it["method"].is_null())
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.scratch.path("").canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20")
    }

    /// Returns the diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        self.count += 1;
        let (uri, version) = (self.uri(name), self.count);
        let document =
            json!({ "uri": uri, "languageId": "mast", "version": version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name, Some(version))
    }

    /// Returns the new version.
    pub fn send_changes(&mut self, name: &str, changes: Value) -> i64 {
        self.count += 1;
        let document = json!({ "uri": self.uri(name), "version": self.count });
        let params = json!({ "textDocument": document, "contentChanges": changes });
        self.notify("textDocument/didChange", params);
        self.count
    }

    pub fn change(&mut self, name: &str, changes: Value) -> Vec<Value> {
        let version = self.send_changes(name, changes);
        self.diagnostics(name, Some(version))
    }

    /// The next that are published for this version, or for any.
    pub fn diagnostics(&mut self, name: &str, version: Option<i64>) -> Vec<Value> {
        let uri = self.uri(name);
        let fits = |it: &Value| it["uri"] == uri && version.is_none_or(|n| it["version"] == n);
        let published = self.wait_for(|message| fits(&message["params"]));
        published["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// The result of a request about a place.
    pub fn ask(&mut self, method: &str, name: &str, position: Value) -> Value {
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": position,
            "range": { "start": position, "end": position },
            "context": { "diagnostics": [] },
        });
        let mut answer = self.request(&format!("textDocument/{method}"), params);
        assert!(answer["error"].is_null(), "{answer}");
        answer["result"].take()
    }

    pub fn hover(&mut self, name: &str, position: Value) -> String {
        self.ask("hover", name, position)["contents"]["value"].as_str().unwrap_or("").to_owned()
    }

    pub fn completions(&mut self, name: &str, position: Value) -> Vec<String> {
        let list = self.ask("completion", name, position);
        let label = |item: &Value| item["label"].as_str().unwrap().to_owned();
        list["items"].as_array().unwrap().iter().map(label).collect()
    }

    /// Applies a quick fix, and returns the diagnostics after it.
    pub fn apply(&mut self, name: &str, action: &Value) -> Vec<Value> {
        let edits = action["edit"]["changes"][self.uri(name)].as_array().unwrap().iter().rev();
        let changes = edits.map(|edit| json!({ "range": edit["range"], "text": edit["newText"] }));
        self.change(name, changes.collect())
    }

    /// Closes the server's input, and waits for its exit code.
    pub fn finish(&mut self) -> Option<i32> {
        self.child.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}
