//! The thread that proves, so that the rest of the server stays quick.

use super::documents::{Document, Documents};
use super::findings::{self, Finding};
use super::hover::Card;
use super::{Prove, library, wire};
use lsp_server::{ErrorCode, RequestId};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{PublishDiagnosticsParams, Range, Uri};
use mast_syntax::limits;
use mast_verify::command::report::{FileReport, Problem};
use serde_json::{Value, json};
use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, panic};

/// Proving starts once the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(120);

/// What can be answered only once a document is checked.
pub enum Question {
    Hover(Card),
    Fixes(Range),
}

enum Job {
    /// The documents, and the one to check first.
    Changed(Documents, Option<Uri>),
    Asked(RequestId, Uri, Question),
}

pub struct Worker {
    jobs: Sender<Job>,
    /// How many changes the thread has yet to hear of. While there are any, its work is stale.
    unheard: Arc<AtomicU64>,
}

impl Worker {
    pub fn start(prove: Prove) -> io::Result<Worker> {
        let ((jobs, queue), unheard) = (mpsc::channel(), Arc::default());
        let worker = Worker { jobs, unheard: Arc::clone(&unheard) };
        limits::thread().spawn(move || {
            let (documents, waiting, checked) = Default::default();
            Checker { prove, unheard, documents, waiting, checked }.serve(&queue);
        })?;
        Ok(worker)
    }

    pub fn changed(&self, documents: &Documents, first: Option<Uri>) {
        self.unheard.fetch_add(1, Ordering::Relaxed);
        let _ = self.jobs.send(Job::Changed(documents.clone(), first));
    }

    pub fn ask(&self, id: RequestId, uri: Uri, question: Question) {
        let _ = self.jobs.send(Job::Asked(id, uri, question));
    }
}

struct Checked {
    uri: Uri,
    version: i32,
    /// All the text that the report depends on.
    input: Result<String, String>,
    report: FileReport,
    findings: Vec<Finding>,
}

struct Checker {
    prove: Prove,
    unheard: Arc<AtomicU64>,
    documents: Documents,
    /// Any open document may use the one that has changed.
    waiting: VecDeque<Uri>,
    checked: HashMap<String, Checked>,
}

fn publish(uri: &Uri, version: Option<i32>, findings: &[Finding]) {
    let diagnostics = findings.iter().map(|it| it.diagnostic.clone()).collect();
    wire::notify::<PublishDiagnostics>(PublishDiagnosticsParams::new(
        uri.clone(),
        diagnostics,
        version,
    ));
}

impl Checker {
    fn serve(&mut self, queue: &Receiver<Job>) {
        let mut patience = Duration::MAX;
        loop {
            match queue.recv_timeout(if self.waiting.is_empty() { Duration::MAX } else { patience })
            {
                Ok(Job::Changed(documents, first)) => {
                    self.hear(documents, first);
                    patience = PAUSE;
                }
                Ok(Job::Asked(id, uri, question)) => {
                    let stale = (ErrorCode::ContentModified, "the text has changed".into());
                    wire::respond(id, self.answer(&uri, question).ok_or(stale));
                }
                Err(RecvTimeoutError::Timeout) => {
                    self.waiting.pop_front().map(|uri| self.check(&uri));
                    patience = Duration::ZERO;
                }
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn hear(&mut self, documents: Documents, first: Option<Uri>) {
        self.unheard.fetch_sub(1, Ordering::Relaxed);
        let closed = self.checked.extract_if(|_, it| documents.get(&it.uri).is_none());
        closed.for_each(|(_, it)| publish(&it.uri, None, &[]));
        let open = documents.all().map(|it| it.uri.clone());
        self.waiting = first.into_iter().chain(open).collect();
        self.documents = documents;
    }

    fn is_stale(&self) -> bool {
        self.unheard.load(Ordering::Relaxed) > 0
    }

    /// Brings a document's diagnostics up to date. `None` if it is closed, or if the work is stale.
    fn check(&mut self, uri: &Uri) -> Option<&Checked> {
        let document = self.documents.get(uri).filter(|_| !self.is_stale())?;
        let (version, input) = (document.version, self.documents.linked(document));
        match self.checked.get_mut(uri.as_str()).filter(|known| known.input == input) {
            Some(known) if known.version == version => return self.checked.get(uri.as_str()),
            Some(known) => known.version = version,
            None => {
                let report = Some(self.report(document, &input)).filter(|_| !self.is_stale())?;
                let findings = findings::of(
                    &report,
                    input.as_deref().unwrap_or(""),
                    document,
                    &self.documents,
                );
                let checked = Checked { uri: uri.clone(), version, input, report, findings };
                self.checked.insert(uri.as_str().to_owned(), checked);
            }
        }
        self.checked.get(uri.as_str()).inspect(|it| publish(uri, Some(version), &it.findings))
    }

    fn report(&self, document: &Document, input: &Result<String, String>) -> FileReport {
        // Unwinding like this leaves the prover at once, and prints nothing.
        let leave_if_stale = || {
            if self.is_stale() {
                panic::resume_unwind(Box::new("the text has changed"));
            }
        };
        match input {
            _ if library::is_copy(&document.path) => FileReport::default(),
            Ok(text) => (self.prove)(&document.path, text, &leave_if_stale),
            Err(why) => FileReport::failed(Problem::source(why)),
        }
    }

    fn answer(&mut self, uri: &Uri, question: Question) -> Option<Value> {
        let checked = self.check(uri)?;
        Some(match question {
            Question::Hover(mut card) => {
                card.judge(&checked.report);
                json!(card.finish())
            }
            Question::Fixes(range) => {
                let fixes = checked.findings.iter().flat_map(|it| it.fixes_near(range));
                json!(fixes.collect::<Vec<_>>())
            }
        })
    }
}
