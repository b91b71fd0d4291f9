use super::*;
use mast_cert::symbolic::{Atom, Form, Piece, State};
use mast_syntax::Num;
use mast_syntax::types::{CONS, LIST, NIL};
use mast_verify::symbolic::goal::length;

const TEXT: &str = "def go i n xs z = if i < n then go (i + 1) n xs (-z) else 0";

/// Gives `job` the state of `go`, whose unknowns are its parameters.
fn with_go(job: impl FnOnce(&Notation, &State, &Names)) {
    let source = mast_syntax::read(TEXT).unwrap();
    let sorts = [Sort::Nat, Sort::Int, Sort::Data(LIST, vec![0])];
    let sum = Measure(2, vec![(0, vec![]), (0, vec![(0, None), (1, Some(1))])]);
    let measures = [length(2, 0), sum];
    let notation = Notation::new(&source, TEXT, &sorts, &measures);
    let go = source.program.member(Named(0, 0));
    let value = |n| vec![if n == 2 { Piece::Unknown(n) } else { Piece::Number(number(n)) }];
    let variables = go.parameters.iter().copied().zip((0..).map(value)).collect();
    let state = State(go.body, vec![0, 0, 2, 1], variables, vec![], vec![], vec![]);
    job(&notation, &state, &notation.names(&state));
}

fn number(unknown: u32) -> Form {
    Form::atom(Atom(unknown, None))
}

/// `a·i + b·n + c·z + constant`
fn linear([a, b, c, constant]: [i64; 4]) -> Form {
    let parts = [number(0), number(1), number(3), Form::int(1)];
    Form::combination([a, b, c, constant].map(Num::int).into_iter().zip(&parts)).unwrap()
}

#[test]
fn a_form_reads_like_a_bound() {
    with_go(|notation, _, names| {
        let (half, length) = (Num::ONE.over(&Num::int(2)).unwrap(), Form::atom(Atom(2, Some(0))));
        for (form, text) in [
            (Form::ZERO, "0"),
            (linear([-1, 3, 0, 1]), "3 * n + 1 - i"),
            (linear([-1, 0, 0, -2]), "-i - 2"),
            (length.power(2).unwrap().plus(&length).unwrap(), "length xs * length xs + length xs"),
            (number(1).exponential(&half).unwrap().unwrap(), "(1/2)^n"),
        ] {
            assert_eq!(notation.form(&form, names), text);
        }
    });
}

#[test]
fn conditions_read_like_guards() {
    with_go(|notation, _, names| {
        for (forms, text) in [
            (vec![[-1, 1, 0, -1]], "i < n"),
            (vec![[-1, 1, 0, 0], [1, -1, 0, 0]], "i == n"),
            (vec![[-1, 1, 0, -2]], "i + 2 <= n"),
            (vec![[0, -1, 0, 0]], "n == 0"),
            (vec![[0, 0, -1, 0]], "z <= 0"),
            (vec![[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 5]], "z >= 0"),
            (vec![[0, 1, 0, -1], [0, 1, 0, -3], [0, -1, 0, 9], [0, -1, 0, 7]], "n >= 3, n <= 7"),
        ] {
            let forms: Vec<_> = forms.into_iter().map(linear).collect();
            assert_eq!(notation.conditions(&forms, names).unwrap(), text);
        }
    });
}

#[test]
fn a_state_reads_like_a_call() {
    with_go(|notation, state, names| {
        let mut variables = state.2.clone();
        assert_eq!(notation.place(state.0, &variables, names), "go i n xs z");
        variables[0].1 = vec![Piece::Number(linear([1, 0, 0, 1]))];
        variables[2].1 =
            vec![Piece::Construct(CONS), Piece::Number(number(1)), Piece::Construct(NIL)];
        assert_eq!(notation.place(state.0, &variables, names), "go (i + 1) n [n] z");
        variables[2].1[2] = Piece::Unknown(2);
        assert_eq!(notation.value(&variables[2].1, names), "n :: xs");
    });
}

#[test]
fn names_in_scope_differ_and_are_free_again_after_it() {
    with_go(|notation, _, names| {
        let mut names = names.clone();
        for _ in 0..2 {
            (0..4).for_each(|_| notation.bind(&mut names, 0, "n"));
            assert_eq!([4, 5, 6, 7].map(|it| names.of(it)), ["n'", "n''", "n'3", "n'4"]);
            names.truncate(4);
        }
    });
}

#[test]
fn a_measure_other_than_length_is_defined() {
    with_go(|notation, _, _| {
        assert_eq!(notation.definition(0), None);
        assert_eq!(notation.definition(1).unwrap(), "sum [] = 0; sum (a :: b) = a + sum b");
    });
}
