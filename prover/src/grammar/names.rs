//! A legal name for each def. No other text of a grammar stands in a program outside a comment.

use super::model::{Model, Role};
use mast_syntax::lexer::{self, Kind};
use std::collections::{HashMap, HashSet};
use unicode_ident::{is_xid_continue, is_xid_start};

const LONGEST: usize = 200;

/// A parser rule keeps its name, and a lexer rule has `_` before it. A keyword has `'` after it,
/// and the loops of `r` are `r'1`, `r'2` and so on.
pub fn of_defs(model: &Model) -> Vec<String> {
    let (mut taken, mut counts) = (HashSet::new(), HashMap::<String, usize>::new());
    let names = model.defs.iter().map(|def| {
        let stem = stem(&def.name);
        let name = if is_variable(&stem) { stem.clone() } else { format!("{stem}'") };
        if def.role != Role::Loop && taken.insert(name.clone()) {
            return name;
        }
        let count = counts.entry(stem.clone()).or_default();
        *count += 1;
        format!("{stem}'{count}")
    });
    names.collect()
}

fn stem(name: &str) -> String {
    let legal = |c: char| if is_xid_continue(c) && !lexer::is_invisible(c) { c } else { '_' };
    let stem: String = name.chars().take(LONGEST).map(legal).collect();
    let starts_well = |c: char| c == '_' || (is_xid_start(c) && !c.is_uppercase() && c != 'λ');
    if stem.starts_with(starts_well) { stem } else { format!("_{stem}") }
}

fn is_variable(word: &str) -> bool {
    lexer::tokens(word).is_ok_and(|tokens| tokens[0].kind == Kind::Name)
}
