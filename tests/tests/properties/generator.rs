//! Random well-typed programs. Each ends with `def f n`, of type `Nat -> Nat`.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Nat,
    Int,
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
private def until test step x = if test x then x else until test step (step x)
";

pub struct Generator {
    random: Rng,
    scope: Vec<(String, Kind)>,
    names: usize,
    /// Whether it writes what only the symbolic rules reach: integers, and loops on two counters.
    is_symbolic: bool,
}

impl Generator {
    pub fn program(random: Rng) -> String {
        Generator::write(random, false)
    }

    pub fn symbolic_program(random: Rng) -> String {
        Generator::write(random, true)
    }

    fn write(random: Rng, is_symbolic: bool) -> String {
        let mut this = Generator { random, scope: Vec::new(), names: 0, is_symbolic };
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
            (_, Int) => self.pick(&["(-2)", "(-1)", "(int 0)", "(int 1)"]).into(),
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
            9..=12 if self.is_symbolic => self.symbolic(kind, depth),
            _ => self.built(kind, depth),
        };
        format!("({term})")
    }

    /// What goes through an integer, a loop on two counters, or a general loop.
    fn symbolic(&mut self, kind: Kind, depth: usize) -> String {
        match (kind, self.random.u8(..4)) {
            (Nat, 0) => self.filled_from(&["nat #", "abs #"], &[Int], depth),
            (Bool, 0 | 1) => self.filled_from(&["# < #", "# == #", "# >= #"], &[Int, Int], depth),
            (Nat, 1) => {
                self.filled_from(&["until (fun y -> y >= #) # #"], &[Nat, Function, Nat], depth)
            }
            _ => {
                let (name, counted) = (self.fresh(), self.pick(&[Nat, Int]));
                let ([a, b], last) = self.under([counted; 2], kind, depth / 2);
                let steps = [
                    "@",
                    "@ + 1",
                    "@ + 2",
                    "@ - 1",
                    "@ + (1 (+) 0)",
                    "@ + (2 (+) 0) - 1",
                    "@ / 2",
                    "2 * @",
                ];
                let [first, second] = [&a, &b].map(|it| self.pick(&steps).replace('@', it));
                let [from, to] = [counted; 2].map(|it| self.term(it, depth / 2));
                let test = self.pick(&["<", "<", "<=", ">", "!="]);
                format!(
                    "let rec {name} {a} {b} = if {a} {test} {b} then {name} ({first}) ({second}) else {last} in {name} {from} {to}"
                )
            }
        }
    }

    fn filled_from(&mut self, forms: &[&str], parts: &[Kind], depth: usize) -> String {
        let form = self.pick(forms).to_owned();
        parts.iter().fold(form, |form, part| self.filled(&form, *part, depth))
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
            (Int, 0..=5) => ("int #", &[Nat]),
            (Int, 6..=8) => (self.pick(&["-#", "# / 2", "# % (-3)"]), &[Int]),
            (Int, _) => (self.pick(&["# + #", "# - #", "# * #", "# / #"]), &[Int, Int]),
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
        parts.iter().fold(form.to_owned(), |form, part| self.filled(&form, *part, depth))
    }

    fn filled(&mut self, form: &str, part: Kind, depth: usize) -> String {
        form.replacen('#', &self.term(part, depth), 1)
    }
}
