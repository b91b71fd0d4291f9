//! Finds where a source writes its odds, as the lowered program no longer says.

use mast_syntax::lexer::{Kind, Token};
use mast_syntax::{Num, Span};

pub enum Odds {
    /// Of `flip` or `(+)`. A bare `(+)` has an empty place after it.
    Probability(Span, Num),
    /// The weights of a `choose`, each with the first token of its arm.
    Weights(Vec<(Span, Num, Span)>),
}

pub fn all(tokens: &[Token]) -> Vec<Odds> {
    let at = |n: usize| {
        let (token, rest) = (tokens[n], &tokens[n + 1..]);
        match token.text {
            "flip" => number(rest).map(|(span, p, _)| Odds::Probability(span, p)),
            "(+)" => match number(rest.get(1..)?).filter(|_| rest[0].text == "[") {
                Some((span, p, _)) if !p.is_integer() => Some(Odds::Probability(span, p)),
                _ => {
                    let after = Span { start: token.span.end, end: token.span.end };
                    Some(Odds::Probability(after, Num::ONE.over(&Num::int(2)).ok()?))
                }
            },
            "choose" => weights(rest).map(Odds::Weights),
            _ => None,
        }
    };
    (0..tokens.len()).filter_map(at).collect()
}

/// The number that the tokens start with, brackets aside, and the tokens after it.
fn number<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(Span, Num, &'t [Token<'a>])> {
    let digits = |text: &str| Num::from_digits(text).ok();
    match tokens {
        [open, rest @ ..] if open.text == "(" => {
            number(rest).and_then(|(span, value, rest)| Some((span, value, rest.get(1..)?)))
        }
        [top, bar, bottom, rest @ ..] if top.kind == Kind::Number && bar.text == "/" => {
            let span = Span { start: top.span.start, end: bottom.span.end };
            Some((span, digits(top.text)?.over(&digits(bottom.text)?).ok()?, rest))
        }
        [only, rest @ ..] if matches!(only.kind, Kind::Number | Kind::Decimal) => {
            let (whole, places) = only.text.split_once('.').unwrap_or((only.text, ""));
            let unit = digits(&format!("1{}", "0".repeat(places.len())))?;
            Some((only.span, digits(&format!("{whole}{places}"))?.over(&unit).ok()?, rest))
        }
        _ => None,
    }
}

/// The tokens start at the brace.
fn weights(tokens: &[Token]) -> Option<Vec<(Span, Num, Span)>> {
    let (mut depth, mut arms) = (0, Vec::new());
    for (n, token) in tokens.iter().enumerate() {
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        if depth == 0 {
            return Some(arms);
        }
        if depth == 1
            && matches!(token.text, "{" | "|")
            && let Some((span, weight, rest)) = number(&tokens[n + 1..])
        {
            arms.push((span, weight, rest.get(1)?.span));
        }
    }
    None
}
