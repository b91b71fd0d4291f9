//! Messages on standard input and output.

use lsp_server::{ErrorCode, Message, Notification, RequestId, Response};
use serde_json::Value;
use std::io::{self, BufRead, Read};

/// Room for the longest source, with every byte escaped.
const LONGEST_MESSAGE: u64 = 8 * mast_syntax::limits::SOURCE_BYTES;
const LONGEST_HEADER: u64 = 1 << 10;

/// Why a request gets no result.
pub type Refusal = (ErrorCode, String);

pub enum Incoming {
    Message(Message),
    /// A whole frame that holds no message. The next one may.
    Garbled(String),
    End,
}

/// The crate's own reader ends the session at text that is not Unicode, which an editor can hold.
pub fn receive(input: &mut impl BufRead) -> io::Result<Incoming> {
    let Some(length) = content_length(input)? else { return Ok(Incoming::End) };
    let (mut frame, mut body) = (input.take(length), Vec::new());
    if length > LONGEST_MESSAGE {
        io::copy(&mut frame, &mut io::sink())?;
        return Ok(Incoming::Garbled(format!("it passes {} MiB", LONGEST_MESSAGE >> 20)));
    }
    frame.read_to_end(&mut body)?;
    mend_surrogates(&mut body);
    Ok(serde_json::from_str(&String::from_utf8_lossy(&body))
        .map_or_else(|error| Incoming::Garbled(error.to_string()), Incoming::Message))
}

fn content_length(input: &mut impl BufRead) -> io::Result<Option<u64>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        if input.take(LONGEST_HEADER).read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok();
            }
            Some(_) => {}
            None if line.trim().is_empty() && length.is_some() => return Ok(length),
            None => return Err(io::Error::other("a message has no Content-Length header")),
        }
    }
}

/// Puts U+FFFD for each escaped surrogate that has no partner. Columns stay as they were.
fn mend_surrogates(json: &mut [u8]) {
    let unit = |json: &[u8], at: usize| {
        let digits = json.get(at..at + 6)?.strip_prefix(b"\\u")?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match unit(json, at) {
            Some(0xD800..0xDC00) if matches!(unit(json, at + 6), Some(0xDC00..0xE000)) => 12,
            Some(0xD800..0xE000) => {
                json[at..at + 6].copy_from_slice(b"\\ufffd");
                6
            }
            _ if json[at] == b'\\' => 2,
            _ => 1,
        };
    }
}

/// A client that has gone away closes the input too, which ends the server.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut io::stdout().lock());
}

pub fn respond(id: RequestId, answer: Result<Value, Refusal>) {
    send(match answer {
        Ok(result) => Response::new_ok(id, result),
        Err((code, why)) => Response::new_err(id, code as i32, why),
    });
}

pub fn notify<N: lsp_types::notification::Notification>(params: N::Params) {
    send(Notification::new(N::METHOD.into(), params));
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_surrogate_with_no_partner_is_replaced() {
        let mut json = br#""\ud83d\ude00 \ud83d \ude00\ud83d \\ud83d""#.to_vec();
        super::mend_surrogates(&mut json);
        let text: String = serde_json::from_slice(&json).unwrap();
        assert_eq!(text, "😀 \u{FFFD} \u{FFFD}\u{FFFD} \\ud83d");
    }
}
