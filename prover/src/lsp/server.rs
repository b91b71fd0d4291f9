//! What each message of a running session does.

use super::appendix::Appendix;
use super::documents::{Document, Documents};
use super::hover::Card;
use super::library::LibraryCopy;
use super::lines::Lines;
use super::scope::Scope;
use super::wire::Refusal;
use super::worker::{Question, Worker};
use super::{completion, definition};
use lsp_server::{ErrorCode, Notification, Request};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Notification as Method,
};
use lsp_types::request::{
    CodeActionRequest, Completion, GotoDefinition, HoverRequest, Request as _,
};
use lsp_types::{CodeActionParams, TextDocumentPositionParams, Uri};
use serde_json::{Value, from_value, json};

pub struct Server {
    pub documents: Documents,
    pub worker: Worker,
    pub library: LibraryCopy,
}

fn invalid(why: impl ToString) -> Refusal {
    (ErrorCode::InvalidParams, why.to_string())
}

impl Server {
    pub fn hear(
        &mut self,
        Notification { method, params }: Notification,
    ) -> serde_json::Result<()> {
        type Params<N> = <N as Method>::Params;
        let changed = match method.as_str() {
            DidOpenTextDocument::METHOD => {
                let opened = from_value::<Params<DidOpenTextDocument>>(params)?.text_document;
                self.documents.open(opened.uri.clone(), opened.version, opened.text);
                Some(opened.uri)
            }
            DidChangeTextDocument::METHOD => {
                let params = from_value::<Params<DidChangeTextDocument>>(params)?;
                let (uri, version) = (params.text_document.uri, params.text_document.version);
                self.documents.change(uri.clone(), version, params.content_changes);
                Some(uri)
            }
            DidCloseTextDocument::METHOD => {
                let closed = from_value::<Params<DidCloseTextDocument>>(params)?.text_document;
                self.documents.close(&closed.uri);
                None
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => None,
            _ => return Ok(()),
        };
        self.worker.changed(&self.documents, changed);
        Ok(())
    }

    /// `None` if the worker is to answer.
    pub fn answer(
        &self,
        Request { id, method, params }: Request,
    ) -> Result<Option<Value>, Refusal> {
        let documents = &self.documents;
        let (document, question) = match method.as_str() {
            GotoDefinition::METHOD => {
                let (document, offset) = self.cursor(params)?;
                return Ok(Some(json!(definition::find(
                    document,
                    offset,
                    documents,
                    &self.library
                ))));
            }
            Completion::METHOD => {
                let (document, offset) = self.cursor(params)?;
                let complete = |scope: &Scope| completion::at(scope, &document.text, offset);
                return Ok(Some(json!(Scope::with(document, documents, complete))));
            }
            HoverRequest::METHOD => {
                let (document, offset) = self.cursor(params)?;
                match Card::at(document, offset, documents) {
                    Some(card) if card.def.is_some() => (document, Question::Hover(card)),
                    card => return Ok(Some(json!(card.map(Card::finish)))),
                }
            }
            CodeActionRequest::METHOD => {
                let params: CodeActionParams = from_value(params).map_err(invalid)?;
                let document = self.document(&params.text_document.uri)?;
                let appendix =
                    Appendix::at(&document.text, params.range.start.line, documents.encoding);
                (document, Question::Fixes(params.range, appendix))
            }
            _ => return Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        };
        self.worker.ask(id, document.uri.clone(), question);
        Ok(None)
    }

    fn document(&self, uri: &Uri) -> Result<&Document, Refusal> {
        self.documents.get(uri).ok_or_else(|| invalid("the document is not open"))
    }

    fn cursor(&self, params: Value) -> Result<(&Document, usize), Refusal> {
        let params: TextDocumentPositionParams = from_value(params).map_err(invalid)?;
        let document = self.document(&params.text_document.uri)?;
        Ok((document, Lines::new(&document.text, self.documents.encoding).offset(params.position)))
    }
}
