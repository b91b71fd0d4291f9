//! Legal, distinct names that still resemble the system's own.

use mast_syntax::lexer::is_invisible;
use std::collections::{HashMap, HashSet};
use unicode_ident::{is_xid_continue, is_xid_start};

const RESERVED: &str = "and case choose data def else flip fun if in let letrec match not of \
    private rec sig then uniform S True False List Nat Bool Unit";
const LONGEST: usize = 60;

pub struct Names {
    taken: HashSet<String>,
    /// How often each spelling has clashed.
    clashes: HashMap<String, usize>,
}

impl Default for Names {
    fn default() -> Names {
        Names { taken: RESERVED.split(' ').map(String::from).collect(), clashes: HashMap::new() }
    }
}

impl Names {
    /// A new name for a constructor or a type.
    pub fn capitalised(&mut self, wanted: &str) -> String {
        let name = recase(wanted, |c| c.to_uppercase().collect());
        let legal = name.starts_with(|c: char| is_xid_start(c) && c.is_uppercase());
        self.claim(if legal { name } else { format!("C{name}") })
    }

    /// A new name for a def or a variable.
    pub fn lower(&mut self, wanted: &str) -> String {
        let name = recase(wanted, |c| c.to_lowercase().collect());
        let legal = name.starts_with(|c: char| is_xid_start(c) && !c.is_uppercase() && c != 'λ');
        self.claim(if legal { name } else { format!("x{name}") })
    }

    fn claim(&mut self, wanted: String) -> String {
        let mut name = wanted.clone();
        while !self.taken.insert(name.clone()) {
            let clashes = self.clashes.entry(wanted.clone()).or_default();
            *clashes += 1;
            name = if *clashes == 1 { format!("{wanted}'") } else { format!("{wanted}'{clashes}") };
        }
        name
    }
}

/// Spells out `wanted` in the characters of a name, and changes the case of the first.
fn recase(wanted: &str, change: fn(char) -> String) -> String {
    let wordless = !wanted.contains(char::is_alphanumeric);
    let spell = |c: char| match sign(c) {
        Some(word) if wordless => word.to_owned(),
        _ if (is_xid_continue(c) && !is_invisible(c)) || c == '\'' => c.to_string(),
        _ => "_".to_owned(),
    };
    let spelt: String = wanted.chars().take(LONGEST).map(spell).collect();
    let mut rest = spelt.chars();
    rest.next().map(change).unwrap_or_default() + rest.as_str()
}

fn sign(c: char) -> Option<&'static str> {
    Some(match c {
        '+' => "plus",
        '-' => "minus",
        '*' => "times",
        '/' => "slash",
        '=' => "eq",
        '<' => "lt",
        '>' => "gt",
        ':' => "colon",
        '.' => "dot",
        '@' => "at",
        '&' => "amp",
        '!' => "bang",
        '#' => "hash",
        '^' => "hat",
        _ => return None,
    })
}
