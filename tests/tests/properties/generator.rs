//! Random well-typed programs. Each ends with `def f n`, of type `Nat -> Nat`.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nat,
    Bool,
    List,
    /// `Nat -> Nat`
    Function,
    /// A function and a natural.
    Pair,
}

use Kind::*;

const LIBRARY: &str = "private def apply g x = g x
private def twice g x = g (g x)
private def maybe g x = g x (+) x
private def total g xs = match xs { [] -> 0 | x :: r -> g x + total g r }
";

pub struct Generator {
    random: Rng,
    scope: Vec<(String, Kind)>,
    names: usize,
}

impl Generator {
    pub fn program(random: Rng) -> String {
        let mut this = Generator { random, scope: Vec::new(), names: 0 };
        let mut text = LIBRARY.to_owned();
        for (keyword, name) in
            [("private def", "h"), ("def", "f")].into_iter().skip(this.random.usize(..2))
        {
            text += &format!("{keyword} {}\n", this.recursion(name, 3));
            this.scope.push((name.into(), Function));
        }
        text
    }

    /// Mostly by cases on the argument, which gives many a chance to end.
    fn recursion(&mut self, name: &str, depth: usize) -> String {
        let (n, m, mark) = (self.fresh(), self.fresh(), self.scope.len());
        self.scope.push((n.clone(), Nat));
        let (base, style) = (self.term(Nat, 1), self.random.u8(..5));
        self.scope.extend([(name.into(), Function), (name.into(), Function), (m.clone(), Nat)]);
        self.scope.push((m.clone(), Nat));
        let step = self.term(Nat, depth);
        self.scope.truncate(mark);
        let body = match style {
            0 => format!("if {n} == 0 then {base} else let {m} = {n} - 1 in {step}"),
            1 => format!("let {m} = {n} / 2 in {base} (+){} {step}", self.odds()),
            _ => format!("match {n} {{ 0 -> {base} | S {m} -> {step} }}"),
        };
        format!("{name} {n} = (({n} + 0); {body}) + 0")
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.random.usize(..all.len())]
    }

    fn odds(&mut self) -> &'static str {
        self.pick(&["[1/2]", "[1/2]", "[1/3]", "[2/3]", "[1/4]", "[3/4]"])
    }

    /// A term in the scope of new variables, and their names.
    fn under<const N: usize>(
        &mut self,
        kinds: [Kind; N],
        kind: Kind,
        depth: usize,
    ) -> ([String; N], String) {
        let (names, mark) = (kinds.map(|_| self.fresh()), self.scope.len());
        self.scope.extend(names.iter().cloned().zip(kinds));
        let term = self.term(kind, depth);
        self.scope.truncate(mark);
        (names, term)
    }

    fn leaf(&mut self, kind: Kind) -> String {
        let known: Vec<_> = self.scope.iter().filter(|it| it.1 == kind).map(|it| &it.0).collect();
        match (self.random.choice(known), kind) {
            (Some(name), _) if self.random.u8(..5) > 0 => name.clone(),
            (_, Nat) => self.random.u8(..3).to_string(),
            (_, Bool) => "flip 1/2".into(),
            (_, List) => "[]".into(),
            (_, Function) => "(fun y -> y + 0)".into(),
            (_, Pair) => format!("({}, {})", self.leaf(Function), self.leaf(Nat)),
        }
    }

    fn term(&mut self, kind: Kind, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(kind) };
        let depth = if self.random.u8(..4) == 0 { depth / 2 } else { depth };
        let term = match self.random.u8(..20) {
            0..=3 => {
                format!("{} (+){} {}", self.term(kind, depth), self.odds(), self.term(kind, depth))
            }
            4 | 5 => {
                let bound = self.pick(&[Nat, Nat, Bool, List, Function, Function, Pair]);
                let (first, ([x], body)) =
                    (self.term(bound, depth), self.under([bound], kind, depth));
                format!("let {x} = {first} in {body}")
            }
            6 | 7 => {
                let [test, yes, no] = [Bool, kind, kind].map(|kind| self.term(kind, depth));
                format!("if {test} then {yes} else {no}")
            }
            8 => self.by_cases(kind, depth),
            _ => self.built(kind, depth),
        };
        format!("({term})")
    }

    fn by_cases(&mut self, kind: Kind, depth: usize) -> String {
        let scrutinised = self.pick(&[Nat, List, Pair]);
        let (value, other) = (self.term(scrutinised, depth), self.term(kind, depth));
        let arms = match scrutinised {
            Nat => {
                let ([m], arm) = self.under([Nat], kind, depth);
                format!("0 -> {other} | S {m} -> {arm}")
            }
            List => {
                let ([x, rest], arm) = self.under([Nat, List], kind, depth);
                format!("[] -> {other} | {x} :: {rest} -> {arm}")
            }
            _ => {
                let ([g, x], arm) = self.under([Function, Nat], kind, depth);
                format!("({g}, {x}) -> {arm}")
            }
        };
        format!("match {value} {{ {arms} }}")
    }

    fn built(&mut self, kind: Kind, depth: usize) -> String {
        let (form, parts): (_, &[Kind]) = match (kind, self.random.u8(..16)) {
            (Nat, 0..=6) => {
                return format!("{} {}", self.term(Function, depth / 2), self.term(Nat, depth / 2));
            }
            (Nat, 7 | 8) => {
                (self.pick(&["# + 1", "# + 2", "# - 1", "# / 2", "# % 3", "uniform (#)"]), &[Nat])
            }
            (Nat, 9 | 10) => (self.pick(&["# + #", "# - #", "# % #", "#; #"]), &[Nat, Nat]),
            (Nat, 11..=13) => {
                (self.pick(&["apply # #", "twice # #", "maybe # #"]), &[Function, Nat])
            }
            (Nat, 14) => ("total # #", &[Function, List]),
            (Nat, _) => ("uniform 3", &[]),
            (Bool, 0..=9) => (self.pick(&["# == 0", "# < 2", "# > 1", "# != 1"]), &[Nat]),
            (Bool, 10..=12) => (self.pick(&["# < #", "# == #"]), &[Nat, Nat]),
            (Bool, _) => (self.pick(&["# && #", "# || #"]), &[Bool, Bool]),
            (List, _) => ("# :: #", &[Nat, List]),
            (Pair, _) => ("#, #", &[Function, Nat]),
            (Function, 0..=1) => {
                let name = self.fresh();
                return format!("let rec {} in {name}", self.recursion(&name, depth + 1));
            }
            (Function, 2..=4) => (self.pick(&["apply #", "twice #", "maybe #"]), &[Function]),
            (Function, _) => {
                let ([x], body) = self.under([Nat], Nat, depth + 1);
                return format!("fun {x} -> {body}");
            }
        };
        parts
            .iter()
            .fold(form.to_owned(), |form, part| form.replacen('#', &self.term(*part, depth), 1))
    }
}
