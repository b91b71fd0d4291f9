//! Finds where a source writes its odds, as the lowered program no longer says.

use super::diagnostic::Edit;
use crate::question::nesting;
use mast_syntax::lexer::{Kind, Token};
use mast_syntax::{Num, Span};

/// The tokens of a longer list of arms are not read.
const LONGEST_LIST: usize = 2_000;

pub enum Odds {
    /// Of `flip` or `(+)`. A bare `(+)` has an empty place after it.
    Probability(Span, Num),
    /// What a draw is compared with, and the least and greatest that leave both answers possible.
    Threshold(Span, i64, [i64; 2]),
    /// The arms of a choice, and the edits that give it weights if it has none.
    Weights(Vec<Arm>, Vec<Edit>),
}

pub struct Arm {
    /// Where its weight goes. It is empty before an item of `oneof`.
    place: Span,
    pub weight: Num,
    pub body: Span,
}

impl Arm {
    pub fn weighing(&self, weight: i64) -> Edit {
        let is_item = self.place.start == self.place.end;
        (self.place, if is_item { format!("({weight}, ") } else { weight.to_string() })
    }
}

impl Odds {
    pub fn start(&self) -> usize {
        match self {
            Odds::Probability(span, _) | Odds::Threshold(span, ..) => span.start,
            Odds::Weights(arms, _) => arms.first().map_or(0, |arm| arm.place.start),
        }
    }
}

pub fn all(tokens: &[Token]) -> Vec<Odds> {
    let at = |n: usize| {
        let (token, rest) = (tokens[n], &tokens[n + 1..]);
        match token.text {
            "flip" => number(rest).map(|(span, p, _)| Odds::Probability(span, p)),
            "(+)" => match number(rest.get(1..)?).filter(|_| rest[0].text == "[") {
                Some((span, p, _)) if !p.is_integer() => Some(Odds::Probability(span, p)),
                _ => Some(Odds::Probability(after(token.span), Num::ONE.over(&Num::int(2)).ok()?)),
            },
            "uniform" => threshold(rest),
            "bernoulli" => {
                let [part, total] = rest.first_chunk()?;
                Some(Odds::Threshold(part.span, whole(part)?, [1, whole(total)? - 1]))
            }
            "choose" => choose(rest),
            "match" => match_on_draw(&tokens[n..]),
            "frequency" => frequency(rest),
            "oneof" => oneof(token.span, rest),
            _ => None,
        }
    };
    (0..tokens.len()).filter_map(at).collect()
}

fn after(span: Span) -> Span {
    Span { start: span.end, end: span.end }
}

fn extent(tokens: &[Token]) -> Option<Span> {
    Some(Span { start: tokens.first()?.span.start, end: tokens.last()?.span.end })
}

fn whole(token: &Token) -> Option<i64> {
    token.text.parse().ok()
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

/// The parts between separators, of tokens that start at this opening bracket.
fn items<'t, 'a>(
    tokens: &'t [Token<'a>],
    open: &str,
    between: &str,
) -> Option<Vec<&'t [Token<'a>]>> {
    let (mut depth, mut start, mut items) = (0, 1, Vec::new());
    tokens.first().filter(|it| it.text == open)?;
    for (n, token) in tokens.iter().enumerate().take(LONGEST_LIST) {
        depth += nesting(token);
        if depth == 0 || depth == 1 && token.text == between {
            items.extend(Some(&tokens[start..n]).filter(|it| !it.is_empty()));
            start = n + 1;
        }
        if depth == 0 {
            return Some(items);
        }
    }
    None
}

/// A weight, one token, and the body.
fn weighted(tokens: &[Token]) -> Option<Arm> {
    let (place, weight, rest) = number(tokens)?;
    Some(Arm { place, weight, body: extent(rest.get(1..)?)? })
}

fn choose(tokens: &[Token]) -> Option<Odds> {
    let arms = items(tokens, "{", "|")?.into_iter().map(weighted);
    Some(Odds::Weights(arms.collect::<Option<_>>()?, Vec::new()))
}

/// Weights that are not numerals stay as they are.
fn frequency(tokens: &[Token]) -> Option<Odds> {
    let pair = |item: &[Token]| match item {
        [_, inside @ .., _] if inside.get(1)?.text == "," => weighted(inside),
        _ => None,
    };
    let arms: Vec<_> = items(tokens, "[", ",")?.into_iter().filter_map(pair).collect();
    (!arms.is_empty()).then_some(Odds::Weights(arms, Vec::new()))
}

/// It becomes `frequency`.
fn oneof(name: Span, tokens: &[Token]) -> Option<Odds> {
    let (mut arms, mut rewriting) = (Vec::new(), vec![(name, "frequency".to_owned())]);
    for item in items(tokens, "[", ",")? {
        let body = extent(item)?;
        arms.push(Arm { place: Span { end: body.start, ..body }, weight: Num::ONE, body });
        rewriting.push((after(body), ")".into()));
    }
    Some(Odds::Weights(arms, rewriting))
}

/// `match uniform 3 { 0 -> … | 1 -> … | _ -> … }`, which becomes `choose`.
fn match_on_draw(tokens: &[Token]) -> Option<Odds> {
    let (head @ [_, draw, bound], rest) = tokens.split_first_chunk()?;
    let count = whole(bound).filter(|_| draw.text == "uniform")?;
    let (mut seen, mut arms) = (Vec::new(), Vec::new());
    for item in items(rest, "{", "|")? {
        let [pattern, _, body @ ..] = item else { return None };
        let values = match whole(pattern) {
            Some(n) if n < count && !seen.contains(&n) => {
                seen.push(n);
                1
            }
            None if pattern.text == "_" && seen.len() == arms.len() => count - seen.len() as i64,
            _ => return None,
        };
        arms.push(Arm { place: pattern.span, weight: Num::int(values), body: extent(body)? });
    }
    let is_whole = arms.len() == seen.len() + 1 && !arms.last()?.weight.is_zero();
    is_whole.then_some(Odds::Weights(arms, vec![(extent(head)?, "choose".into())]))
}

/// `6 < 2`, after `uniform`.
fn threshold(tokens: &[Token]) -> Option<Odds> {
    let [bound, comparison, limit] = tokens.first_chunk()?;
    let least = match comparison.text {
        "<" | ">=" => 1,
        "<=" | ">" => 0,
        _ => return None,
    };
    Some(Odds::Threshold(limit.span, whole(limit)?, [least, whole(bound)? - 2 + least]))
}
