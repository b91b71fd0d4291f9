//! The language server. This file has the life of a session: its start, its loop and its end.

mod appendix;
mod completion;
mod definition;
mod documents;
mod findings;
mod hover;
mod library;
mod lines;
mod meaning;
mod outline;
mod scope;
mod server;
mod wire;
mod worker;

pub use worker::Prover;

use documents::Documents;
use lines::Encoding;
use lsp_server::{ErrorCode, Message, Request};
use lsp_types::notification::LogMessage;
use lsp_types::{LogMessageParams, MessageType, TextDocumentSyncKind};
use serde_json::{Value, json};
use server::Server;
use std::io::{self, BufRead};
use std::panic::{self, AssertUnwindSafe};
use wire::Incoming;
use worker::Worker;

/// Returns whether the client asked for the end. Needs [`mast_syntax::limits::with_stack`].
pub fn serve(prover: impl Prover) -> io::Result<bool> {
    let input = &mut io::stdin().lock();
    let worker = Worker::start(Box::new(prover))
        .map_err(|error| io::Error::other(format!("cannot start a thread: {error}")))?;
    let Some(client) = initialize(input)? else { return Ok(false) };
    let documents = Documents::new(client.encoding);
    let mut server = Server { documents, worker, library: Default::default() };
    while let Some(message) = next(input)? {
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                wire::respond(request.id, Ok(Value::Null));
                return refuse_until_exit(input).map(|()| true);
            }
            Message::Request(request) => answer(&server, request),
            Message::Notification(it) if it.method == "initialized" => client.watch_sources(),
            Message::Notification(it) => server.hear(it).unwrap_or_else(complain),
            Message::Response(_) => {}
        }
    }
    Ok(false)
}

/// `None` at `exit`, and at the end of the input.
fn next(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    loop {
        match wire::receive(input)? {
            Incoming::Message(Message::Notification(it)) if it.method == "exit" => return Ok(None),
            Incoming::Message(message) => return Ok(Some(message)),
            Incoming::Garbled(why) => complain(why),
            Incoming::End => return Ok(None),
        }
    }
}

fn complain(why: impl std::fmt::Display) {
    let message = format!("a message is ignored: {why}");
    wire::notify::<LogMessage>(LogMessageParams { typ: MessageType::WARNING, message });
}

fn answer(server: &Server, request: Request) {
    let id = request.id.clone();
    let bug = (ErrorCode::InternalError, "this request meets a bug in mast-prove".into());
    let answer = panic::catch_unwind(AssertUnwindSafe(|| server.answer(request)));
    if let Some(answer) = answer.unwrap_or(Err(bug)).transpose() {
        wire::respond(id, answer);
    }
}

fn refuse_until_exit(input: &mut impl BufRead) -> io::Result<()> {
    while let Some(message) = next(input)? {
        if let Message::Request(Request { id, .. }) = message {
            wire::respond(id, Err((ErrorCode::InvalidRequest, "the server is shut down".into())));
        }
    }
    Ok(())
}

fn initialize(input: &mut impl BufRead) -> io::Result<Option<Client>> {
    while let Some(message) = next(input)? {
        let Message::Request(Request { id, method, params }) = message else { continue };
        if method == "initialize" {
            let client = Client::offering(&params["capabilities"]);
            wire::respond(id, Ok(client.greeting()));
            return Ok(Some(client));
        }
        wire::respond(id, Err((ErrorCode::ServerNotInitialized, "initialize first".into())));
    }
    Ok(None)
}

struct Client {
    encoding: Encoding,
    can_watch: bool,
}

impl Client {
    /// Only these two are read, so that a client's quirks elsewhere do no harm.
    fn offering(capabilities: &Value) -> Client {
        let encodings = capabilities["general"]["positionEncodings"].clone();
        let encodings: Vec<_> = serde_json::from_value(encodings).unwrap_or_default();
        let watching = &capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"];
        Client { encoding: Encoding::agreed(&encodings), can_watch: *watching == true }
    }

    fn greeting(&self) -> Value {
        let change = TextDocumentSyncKind::INCREMENTAL;
        json!({
            "serverInfo": { "name": "mast-prove", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "positionEncoding": self.encoding.kind(),
                "textDocumentSync": { "openClose": true, "change": change, "save": true },
                "hoverProvider": true,
                "definitionProvider": true,
                "completionProvider": { "triggerCharacters": ["@"] },
                "codeActionProvider": true,
            },
        })
    }

    /// A file that is used may change on disk while it is not open.
    fn watch_sources(&self) {
        let registration = json!({
            "id": "sources",
            "method": "workspace/didChangeWatchedFiles",
            "registerOptions": { "watchers": [{ "globPattern": "**/*.mast" }] },
        });
        let params = json!({ "registrations": [registration] });
        if self.can_watch {
            wire::send(Request::new(0.into(), "client/registerCapability".into(), params));
        }
    }
}
