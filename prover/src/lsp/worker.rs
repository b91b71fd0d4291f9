//! The thread that proves, so that the rest of the server stays quick.

use super::appendix::Appendix;
use super::documents::{Document, Documents};
use super::findings::{self, Finding};
use super::hover::Card;
use super::{library, wire};
use lsp_server::{ErrorCode, RequestId};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{PublishDiagnosticsParams, Range, Uri};
use mast_syntax::limits;
use mast_verify::command::report::{FileReport, Problem};
use serde_json::{Value, json};
use std::collections::{HashMap, VecDeque};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;
use std::{io, panic};

/// Proving starts once the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(120);

/// Each method is given a linked text, writes nothing, and never panics. From time to time it calls
/// `pause`, which may unwind.
pub trait Prover: Send + 'static {
    fn report(&self, path: &Path, text: &str, pause: &dyn Fn()) -> FileReport;
    /// A `@calls` line about the def, which is proved.
    fn cost(&self, text: &str, def: &str, pause: &dyn Fn()) -> Option<String>;
}

/// What can be answered only once a document is checked.
pub enum Question {
    Hover(Card),
    /// Also the def whose head is there, if there is one.
    Fixes(Range, Option<Appendix>),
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
    pub fn start(prover: Box<dyn Prover>) -> io::Result<Worker> {
        let ((jobs, queue), unheard) = (mpsc::channel(), Arc::default());
        let worker = Worker { jobs, unheard: Arc::clone(&unheard) };
        limits::thread().spawn(move || {
            let (documents, waiting, checked) = Default::default();
            Checker { prover, unheard, documents, waiting, checked }.serve(&queue);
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
    /// Of the defs that have been asked about.
    costs: HashMap<String, Option<String>>,
}

struct Checker {
    prover: Box<dyn Prover>,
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
                let checked = Checked {
                    uri: uri.clone(),
                    version,
                    input,
                    report,
                    findings,
                    costs: HashMap::new(),
                };
                self.checked.insert(uri.as_str().to_owned(), checked);
            }
        }
        self.checked.get(uri.as_str()).inspect(|it| publish(uri, Some(version), &it.findings))
    }

    /// Unwinding like this leaves the prover at once, and prints nothing.
    fn leave_if_stale(&self) {
        if self.is_stale() {
            panic::resume_unwind(Box::new("the text has changed"));
        }
    }

    fn report(&self, document: &Document, input: &Result<String, String>) -> FileReport {
        match input {
            _ if library::is_copy(&document.path) => FileReport::default(),
            Ok(text) => self.prover.report(&document.path, text, &|| self.leave_if_stale()),
            Err(why) => FileReport::failed(Problem::source(why)),
        }
    }

    /// None is sought for a def that states a bound already, or has a claim that is not proved.
    fn cost(&mut self, uri: &Uri, def: &str) -> Option<String> {
        let checked = self.checked.get(uri.as_str())?;
        let mut claims = checked.report.claims.iter().filter(|(claim, _)| claim.name == def);
        if library::is_copy(&self.documents.get(uri)?.path)
            || claims.any(|(claim, holds)| !holds || matches!(claim.kind, "calls" | "diverges"))
        {
            return None;
        } else if let Some(known) = checked.costs.get(def) {
            return known.clone();
        }
        let found = self.prover.cost(checked.input.as_ref().ok()?, def, &|| self.leave_if_stale());
        if !self.is_stale() {
            self.checked.get_mut(uri.as_str())?.costs.insert(def.into(), found.clone());
        }
        found
    }

    /// `None` if the answer would be stale.
    fn answer(&mut self, uri: &Uri, question: Question) -> Option<Value> {
        let checked = self.check(uri)?;
        let answer = match question {
            Question::Hover(mut card) => {
                card.judge(&checked.report);
                let cost = card.def.as_ref().and_then(|def| self.cost(uri, def));
                json!(card.costing(cost).finish())
            }
            Question::Fixes(range, appendix) => {
                let mut fixes: Vec<_> =
                    checked.findings.iter().flat_map(|it| it.fixes_near(range)).cloned().collect();
                fixes.extend(
                    appendix.and_then(|it| Some(it.adding(uri, &self.cost(uri, &it.def)?))),
                );
                json!(fixes)
            }
        };
        (!self.is_stale()).then_some(answer)
    }
}
