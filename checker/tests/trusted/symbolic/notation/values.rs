//! ```text
//! sort    ::= "Nat" | "Int" | "a" | "b" | "Fn" "(" sort "," sort ")" | Data ["(" sort,* ")"]
//!           | "Closures" "[" (term ["(" (sort | "self"),* ")"]),* "]"
//! value   ::= form | "$" unknown | (Constructor | "fun" term) ["(" value,* ")"]
//! form    ::= sums, differences and products of: number | atom | "(" form ")" | form "^" degree
//!           | "pow" "(" base "," form ")" | "raw" "[" (number ("*" atom degree base)*),* "]"
//! atom    ::= unknown | measure "(" unknown ")"
//! test    ::= form (">=" | "<=" | "==") form
//! product ::= number ("*" factor)*
//! factor  ::= "given" n | "atom" atom | "square" "(" form ")" | ("pow" | "bernoulli") "(" base "," form ")"
//! ```
//!
//! `Unit` and `Pair` name those types and their constructors, and `Nil` and `Cons` those of lists.
//! `Data#n` and `Ctor#n` go by number. A `raw` form is not put in normal form.

use super::Reader;
use mast_cert::symbolic::*;
use mast_syntax::Num;
use mast_syntax::types::{CONS, NIL};

impl Reader<'_> {
    pub fn stored(&mut self, sort: Sort) -> SortId {
        let sorts = &mut self.draft.part.0;
        sorts.iter().position(|it| *it == sort).unwrap_or_else(|| {
            sorts.push(sort);
            sorts.len() - 1
        }) as SortId
    }

    pub fn sort(&mut self) -> SortId {
        if self.eat("#") {
            return self.index();
        }
        let sort = self.new_sort();
        self.stored(sort)
    }

    pub fn new_sort(&mut self) -> Sort {
        let name = self.next();
        if name == "Closures" {
            let kept = |this: &mut Self| (!this.eat("self")).then(|| this.sort());
            return Sort::Closures(self.enclosed("[]", |it| (it.term(), it.enclosed("()", kept))));
        }
        let number = self.eat("#").then(|| self.index());
        let parts = self.enclosed("()", Self::sort);
        let found = self.source.types.datas.iter().position(|data| match name {
            "Unit" | "Pair" => data.name.is_empty() && data.parameters == parts.len(),
            _ => data.name == name,
        });
        match name {
            "Nat" => Sort::Nat,
            "Int" => Sort::Int,
            "a" | "b" => Sort::Variable((name == "b").into()),
            "Fn" => Sort::Arrow(parts[0], parts[1]),
            _ => Sort::Data(number.or(found.map(|it| it as u32)).expect(name), parts),
        }
    }

    pub fn unknown(&mut self) -> Unknown {
        if self.eat("#") {
            return self.index();
        }
        let name = self.next();
        let found = self.names.unknowns.iter().rfind(|it| it.0 == name);
        found.unwrap_or_else(|| panic!("no unknown `{name}` before `{}`", self.rest)).1
    }

    /// Each unknown as a value.
    pub fn unknowns(&self, first: usize, sorts: &[SortId]) -> Vec<Value> {
        let piece = |(unknown, sort): (_, &SortId)| match self.draft.part.0.get(*sort as usize) {
            Some(Sort::Nat | Sort::Int) => Piece::Number(Form::atom(Atom(unknown, None))),
            _ => Piece::Unknown(unknown),
        };
        (first as Unknown..).zip(sorts).map(|it| vec![piece(it)]).collect()
    }

    pub fn value(&mut self) -> Value {
        let head = if self.eat("$") {
            return vec![Piece::Unknown(self.unknown())];
        } else if self.eat("fun") {
            Piece::Closure(self.term())
        } else if self.rest.starts_with(char::is_uppercase) {
            self.constructor()
        } else {
            return vec![Piece::Number(self.form())];
        };
        [vec![head], self.enclosed("()", Self::value).concat()].concat()
    }

    fn constructor(&mut self) -> Piece {
        let ctors = &self.source.types.ctors;
        let find = |name: &str, fields: Option<usize>| {
            let mut fitting = (0..).zip(ctors).filter(|(_, ctor)| ctor.name == name);
            fitting.find(|(_, ctor)| fields.is_none_or(|n| n == ctor.fields.len())).expect(name).0
        };
        Piece::Construct(match self.next() {
            "Ctor" if self.eat("#") => self.index(),
            "Nil" => NIL,
            "Cons" => CONS,
            "Unit" => find("", Some(0)),
            "Pair" => find("", Some(2)),
            name => find(name, None),
        })
    }

    fn atom(&mut self) -> Atom {
        let start = self.rest;
        self.eat("#");
        self.next();
        let is_measure = self.peek() == "(";
        self.rest = start;
        if !is_measure {
            return Atom(self.unknown(), None);
        }
        let measure = self.declared("measure");
        Atom(self.enclosed("()", Self::unknown)[0], Some(measure))
    }

    pub fn form(&mut self) -> Form {
        let mut sum = if self.peek() == "-" { Form::ZERO } else { self.product() };
        while let "+" | "-" = self.peek() {
            let add = if self.next() == "+" { Form::plus } else { Form::minus };
            sum = add(&sum, &self.product()).unwrap();
        }
        sum
    }

    fn product(&mut self) -> Form {
        let factors = self.separated("*", |this| {
            let base = this.simple();
            if this.eat("^") { base.power(this.index()).unwrap() } else { base }
        });
        factors.into_iter().reduce(|a, b| a.times(&b).unwrap()).unwrap()
    }

    fn simple(&mut self) -> Form {
        if self.at_digit() {
            Form::constant(self.number())
        } else if self.peek() == "(" {
            self.enclosed("()", Self::form).remove(0)
        } else if self.eat("pow") {
            let (base, exponent) = self.base_and_exponent();
            exponent.exponential(&base).unwrap().unwrap()
        } else if self.eat("raw") {
            Form(self.enclosed("[]", |this| {
                let (coefficient, mut monomial) = (this.number(), Monomial::new());
                while this.eat("*") {
                    monomial.push(Power(this.atom(), this.index(), this.number()));
                }
                (monomial, coefficient)
            }))
        } else {
            Form::atom(self.atom())
        }
    }

    fn base_and_exponent(&mut self) -> (Num, Form) {
        self.expect("(");
        let base = self.number();
        self.expect(",");
        let exponent = self.form();
        self.expect(")");
        (base, exponent)
    }

    /// Forms that are `≥ 0`, if an `if` comes next.
    pub fn conditions(&mut self) -> Vec<Form> {
        if !self.eat("if") {
            return Vec::new();
        }
        let tests = self.separated(",", |this| {
            let (left, relation, right) = (this.form(), this.next(), this.form());
            let (above, below) = (left.minus(&right).unwrap(), right.minus(&left).unwrap());
            match relation {
                ">=" => vec![above],
                "<=" => vec![below],
                "==" => vec![above, below],
                other => panic!("`{other}` is no relation"),
            }
        });
        tests.concat()
    }

    pub fn factor(&mut self) -> Factor {
        match self.next() {
            "given" => Factor::Hypothesis(self.index()),
            "atom" => Factor::Atom(self.atom()),
            "square" => Factor::Square(self.simple()),
            kind @ ("pow" | "bernoulli") => {
                let (base, exponent) = self.base_and_exponent();
                (if kind == "pow" { Factor::Exponential } else { Factor::Bernoulli })(
                    base, exponent,
                )
            }
            other => panic!("`{other}` is no factor"),
        }
    }

    pub fn evidence(&mut self) -> Evidence {
        if !self.at_digit() && self.peek() != "-" {
            return Evidence::default();
        }
        Evidence(self.separated("+", |this| {
            let multiple = this.number();
            (multiple, if this.eat("*") { this.separated("*", Self::factor) } else { Vec::new() })
        }))
    }
}
