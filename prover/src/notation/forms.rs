//! Forms, as a `@calls` line would write them.

use super::{Names, Notation, joined};
use mast_cert::symbolic::{Atom, Form, Monomial, Power};
use mast_syntax::Num;
use std::cmp::Reverse;

pub(super) fn is_compound(text: &str) -> bool {
    text.contains([' ', '/', '-'])
}

fn bracketed(text: String) -> String {
    if is_compound(&text) { format!("({text})") } else { text }
}

impl Notation<'_> {
    /// What is added comes before what is taken away, and higher powers before lower.
    pub fn form(&self, Form(terms): &Form, names: &Names) -> String {
        let mut terms: Vec<_> = terms.iter().collect();
        terms.sort_by_key(|(monomial, c)| {
            let degree: u32 = monomial.iter().map(|power| power.1).sum();
            (*c < Num::ZERO, monomial.is_empty(), Reverse(degree))
        });
        let term = |(n, (monomial, c)): (usize, &(Monomial, Num))| {
            let written = c.to_string();
            let size = written.trim_start_matches('-');
            let sign = [["", "-"], [" + ", " - "]][n.min(1)][usize::from(*c < Num::ZERO)];
            let coefficient = (monomial.is_empty() || size != "1").then(|| size.to_owned());
            let powers = monomial.iter().flat_map(|power| self.factors(power, names));
            sign.to_owned() + &joined(coefficient.into_iter().chain(powers), " * ")
        };
        if terms.is_empty() {
            "0".into()
        } else {
            joined(terms.into_iter().enumerate().map(term), "")
        }
    }

    /// A quotient of two forms.
    pub fn ratio(&self, top: &Form, bottom: &Form, names: &Names) -> String {
        if *bottom == Form::int(1) || *top == Form::ZERO {
            return self.form(top, names);
        }
        let above = self.form(top, names);
        let above = if top.0.len() > 1 { bracketed(above) } else { above };
        format!("{above} / {}", bracketed(self.form(bottom, names)))
    }

    fn factors(&self, Power(atom, degree, base): &Power, names: &Names) -> Vec<String> {
        let (is_measure, atom) = (atom.1.is_some(), self.atom(*atom, names));
        let growth = (*base != Num::ONE)
            .then(|| format!("{}^{}", bracketed(base.to_string()), bracketed(atom.clone())));
        // A claim can raise only a variable to a power.
        let power = match degree {
            2.. if !is_measure => vec![format!("{atom}^{degree}")],
            _ => vec![atom; *degree as usize],
        };
        power.into_iter().chain(growth).collect()
    }

    fn atom(&self, Atom(unknown, measure): Atom, names: &Names) -> String {
        match measure.and_then(|measure| self.measure_names.get(measure as usize)) {
            Some(measure) => format!("{measure} {}", names.of(unknown)),
            None => names.of(unknown),
        }
    }
}
