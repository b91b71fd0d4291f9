//! Precedence, sugar and scope, as they show in the lowered term.

use mast_syntax::term::{Pattern, PatternId, Term, TermId, Var};
use mast_syntax::{Source, types::CtorId};

/// Writes terms fully bracketed. Variables that lowering made are `t0`, `t1`, … as they appear.
struct Printer<'a> {
    text: &'a str,
    source: &'a Source,
    made: Vec<Var>,
}

impl Printer<'_> {
    fn var(&mut self, var: Var) -> String {
        let span = self.source.program.var_spans[var as usize];
        if self.text[span.start..].starts_with(char::is_alphabetic) && span.start > 0 {
            return self.text[span.start..span.end].into();
        }
        if !self.made.contains(&var) {
            self.made.push(var);
        }
        format!("t{}", self.made.iter().position(|made| *made == var).unwrap())
    }

    fn built(&mut self, ctor: CtorId, parts: &[u32], part: fn(&mut Self, u32) -> String) -> String {
        let name = &self.source.types.ctor(ctor).name;
        let parts: Vec<_> = parts.iter().map(|id| part(self, *id)).collect();
        if parts.is_empty() && !name.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", parts.join(", "))
        }
    }

    fn pattern(&mut self, id: PatternId) -> String {
        match self.source.program.pattern(id) {
            Pattern::Bind(var) => self.var(*var),
            Pattern::Numeral(n) => n.to_string(),
            Pattern::Succ(inner) => format!("S({})", self.pattern(*inner)),
            Pattern::Construct(ctor, fields) => self.built(*ctor, fields, Self::pattern),
        }
    }

    fn term(&mut self, id: TermId) -> String {
        let program = &self.source.program;
        match program.term(id) {
            Term::Var(var) => self.var(*var),
            Term::Name(named) => format!("@{}", program.member(*named).name),
            Term::Recur(named) => format!("rec {}", program.member(*named).name),
            Term::Numeral(n) => n.to_string(),
            Term::Succ(value, k) => format!("({}+{k})", self.term(*value)),
            Term::Construct(ctor, fields) => self.built(*ctor, fields, Self::term),
            Term::Lambda(var, body) => format!("(λ{}. {})", self.var(*var), self.term(*body)),
            Term::Convert(how, number) => format!("{how:?}({})", self.term(*number)),
            Term::Uniform(bound) => format!("uniform({})", self.term(*bound)),
            Term::Operate(op, a, b) => format!("{op:?}({}, {})", self.term(*a), self.term(*b)),
            Term::Let(var, a, b) => {
                format!("({} = {}; {})", self.var(*var), self.term(*a), self.term(*b))
            }
            Term::Apply(head, arguments) => {
                let head = self.term(*head);
                let all: Vec<_> = arguments.iter().map(|id| self.term(*id)).collect();
                format!("{head}({})", all.join(", "))
            }
            Term::Choice(arms) => {
                let all: Vec<_> =
                    arms.iter().map(|(p, arm)| format!("{p}: {}", self.term(*arm))).collect();
                format!("<{}>", all.join(", "))
            }
            Term::Match(value, arms, _) => {
                let value = self.term(*value);
                let arm =
                    |(test, arm): &(_, _)| format!("{}: {}", self.pattern(*test), self.term(*arm));
                format!("{value}{{{}}}", arms.iter().map(arm).collect::<Vec<_>>().join(", "))
            }
        }
    }
}

fn lowered(expression: &str) -> String {
    let text = format!(
        "def two u v = u  def alias = two  def seven = 3 + (S 1 + 2)
        def f a b c p q r g = let start = 0 in {expression}"
    );
    let source = mast_syntax::read(&text).unwrap_or_else(|error| panic!("{expression}: {error:?}"));
    let Some(Term::Let(_, _, body)) = source.program.terms.last() else { unreachable!() };
    Printer { text: &text, source: &source, made: Vec::new() }.term(*body)
}

#[test]
fn precedence_and_associativity() {
    for (bare, bracketed) in [
        ("a; b; c", "a; (b; c)"),
        ("a (+) b; a (+) c", "(a (+) b); (a (+) c)"),
        ("p || q (+) q || r", "(p || q) (+) (q || r)"),
        ("p || q || r", "p || (q || r)"),
        ("p && q || q && r", "(p && q) || (q && r)"),
        ("p && q && r", "p && (q && r)"),
        ("a < b && b != c", "(a < b) && (b != c)"),
        ("a + b <= b - c", "(a + b) <= (b - c)"),
        ("a + b :: c :: []", "(a + b) :: (c :: [])"),
        ("a - b + c - a", "((a - b) + c) - a"),
        ("a + b * c - a / b + a % c", "((a + (b * c)) - (a / b)) + (a % c)"),
        ("a / b * c % a", "((a / b) * c) % a"),
        ("g a * g b", "(g a) * (g b)"),
        ("uniform a % b", "(uniform a) % b"),
        ("not p && q", "(not p) && q"),
        ("g not p uniform a flip 1/2", "g (not p) (uniform a) (flip 1/2)"),
        ("if p then a else b; c", "if p then a else (b; c)"),
        ("a + let x = b in x * c", "a + (let x = b in (x * c))"),
        ("g (+) fun x -> x; x", "g (+) (fun x -> (x; x))"),
        ("λx. \\y. x ⊕ y", "fun x y → x (+) y"),
        ("a--b\n- c", "a - c"),
    ] {
        assert_eq!(lowered(bare), lowered(bracketed), "{bare}");
    }
}

#[track_caller]
fn lower_to(table: &[(&str, &str)]) {
    for (expression, expected) in table {
        assert_eq!(lowered(expression), *expected, "{expression}");
    }
}

#[test]
fn each_operator_is_its_own_primitive() {
    let symbols = "+ - * / % == != < <= > >=".split(' ');
    let names = "Add Subtract Multiply Divide Remainder Equal Unequal Less AtMost Greater AtLeast";
    for (symbol, name) in symbols.zip(names.split(' ')) {
        assert_eq!(lowered(&format!("a {symbol} b")), format!("{name}(a, b)"));
    }
}

#[test]
fn sugar() {
    lower_to(&[
        ("S a + 2", "((a+1)+2)"),
        ("2 + a", "(a+2)"),
        ("2 - a", "Subtract(2, a)"),
        ("a; b", "(t0 = a; b)"),
        ("if p then a else b", "p{True: a, False: b}"),
        ("p || q", "p{True: True, False: q}"),
        ("p && q", "p{True: q, False: False}"),
        ("not p", "p{True: False, False: True}"),
        ("([a, b], ())", "(::(a, ::(b, [])), ())"),
        ("let (x, y) = p in x", "p{(x, y): x}"),
        (
            "match p { | [x, 0] -> x | S y :: z -> y | w -> a }",
            "p{::(x, ::(0, [])): x, ::(S(y), z): y, w: a}",
        ),
        ("fun (x, y) () -> x", "(λt0. (λt1. t0{(x, y): t1{(): x}}))"),
        ("case a of { 0 -> b | S -> \\x. x }", "a{S(x): x, 0: b}"),
        ("case a of { S -> g | 0 -> b }", "a{S(t0): (t1 = g; t1(t0)), 0: b}"),
        ("let x' = a in let _y = x' in b", "(x' = a; (t0 = x'; b))"),
    ]);
}

#[test]
fn probabilities_are_exact() {
    lower_to(&[
        ("a (+) b", "<1/2: a, 1/2: b>"),
        ("a (+)[1/3] b", "<1/3: a, 2/3: b>"),
        ("a (+)[(0.10)] let x = b in x", "<1/10: a, 9/10: (x = b; x)>"),
        ("[] (+) [1]", "<1/2: [], 1/2: ::(1, [])>"),
        ("[] (+) [1/2]; a", "(t0 = <1/2: [], 1/2: (t1 = Divide(1, 2); ::(t1, []))>; a)"),
        ("flip 0.25", "<1/4: True, 3/4: False>"),
        ("choose { 2 -> a | 6 -> b }", "<1/4: a, 3/4: b>"),
        ("choose { | 0.2 -> a | 4/5 -> b }", "<1/5: a, 4/5: b>"),
    ]);
}

#[test]
fn parts_that_are_not_values_are_bound_from_left_to_right() {
    lower_to(&[
        ("(g a, b, g c)", "(t0 = g(a); (t1 = g(c); (t0, b, t1)))"),
        ("g a * uniform (g b)", "(t0 = g(a); (t1 = (t2 = g(b); uniform(t2)); Multiply(t0, t1)))"),
        ("(g (+) g) (p a)", "(t0 = <1/2: g, 1/2: g>; (t1 = p(a); t0(t1)))"),
        ("g a b", "(t0 = g(a); t0(b))"),
        ("match g a { x -> x }", "(t0 = g(a); t0{x: x})"),
    ]);
}

#[test]
fn a_named_function_takes_all_its_parameters_at_once() {
    lower_to(&[
        ("two a b", "@two(a, b)"),
        ("alias a b", "@alias(a, b)"),
        ("seven", "@seven"),
        ("two (g a)", "(t0 = g(a); (λt1. @two(t0, t1)))"),
        ("two g a b", "(t0 = @two(g, a); t0(b))"),
        ("f a b c p q r g", "rec f(a, b, c, p, q, r, g)"),
        ("let h x = fun y -> x in h a b", "@h(a, b)"),
        ("let rec h x = k x and k y = h y in k a", "@k(a)"),
        ("(letrec h = \\x. h x) a", "@h(a)"),
    ]);
}

#[test]
fn the_innermost_binding_wins_and_ends_with_its_scope() {
    lower_to(&[
        ("let two = a in two", "(two = a; two)"),
        ("(let seven = a in seven, seven)", "(t0 = (seven = a; seven); (t0, @seven))"),
        ("let seven = seven in seven", "(seven = @seven; seven)"),
        ("(let a x = x in a b, a)", "(t0 = @a(b); (t0, a))"),
        ("match a { S seven -> seven | 0 -> seven }", "a{S(seven): seven, 0: @seven}"),
    ]);
}

#[test]
fn a_group_is_recursive_if_it_mentions_itself() {
    let text = "def f x = f x  def g x = let g y = g y in 0  def h x = let h y = f y in h x";
    let groups = mast_syntax::read(text).unwrap().program.groups;
    let recursive: Vec<_> = groups.iter().map(|group| group.recursive).collect();
    assert_eq!(recursive, [true, true, false, false, false]);
}
