//! Symbolic values: reading them, their sorts, their measures, and putting them for unknowns.

use super::logic::Logic;
use super::sorts::Head;
use super::{Checked, entry, require};
use mast_cert::symbolic::{Atom, Form, MeasureId, Piece, Sort, SortId, Unknown, Value};
use mast_syntax::limits;
use mast_syntax::term::{Term, TermId};
use mast_syntax::types::CtorId;
use std::collections::HashMap;
use std::rc::Rc;

/// A place in [`Values`].
pub type Val = usize;

pub enum Shape {
    /// An integer form.
    Number(Form),
    /// Any total value of the unknown's sort, which is not that of a number.
    Unknown(Unknown),
    Construct(CtorId, Vec<Val>),
    /// A λ, and the values of its free variables.
    Closure(TermId, Vec<Val>),
}

impl Shape {
    fn built(&self) -> Option<(Head, &[Val])> {
        match self {
            Shape::Construct(ctor, fields) => Some((Head::Constructor(*ctor), fields)),
            Shape::Closure(term, kept) => Some((Head::Lambda(*term), kept)),
            Shape::Number(_) | Shape::Unknown(_) => None,
        }
    }
}

#[derive(Default)]
pub struct Values {
    shapes: Vec<Rc<Shape>>,
    /// On the path at hand: the constructor that an unknown was opened to, or the closure that it is.
    pub known: HashMap<Unknown, Val>,
}

impl Values {
    pub fn add(&mut self, shape: Shape) -> Val {
        limits::charge(12 + if let Shape::Number(form) = &shape { form.size() } else { 0 });
        self.shapes.push(Rc::new(shape));
        self.shapes.len() - 1
    }

    pub fn get(&self, value: Val) -> Rc<Shape> {
        self.shapes[value].clone()
    }

    /// As `get`, but an unknown gives way to what it is known to be.
    pub fn look(&self, value: Val) -> Rc<Shape> {
        match &*self.shapes[value] {
            Shape::Unknown(unknown) => self.get(*self.known.get(unknown).unwrap_or(&value)),
            _ => self.get(value),
        }
    }

    pub fn number(&self, value: Val) -> Checked<Form> {
        let Shape::Number(form) = &*self.shapes[value] else {
            return Err("a value that is used as a number is one".into());
        };
        limits::spend(form.size())?;
        Ok(form.clone())
    }
}

impl Logic<'_> {
    /// The values of unknowns of these sorts, the first of which has the number `first`.
    pub fn unknowns(&mut self, first: usize, sorts: &[SortId]) -> Vec<Val> {
        let value = |(unknown, sort): (Unknown, &SortId)| match self.sorts.is_number(*sort) {
            true => self.values.add(Shape::Number(Form::atom(Atom(unknown, None)))),
            false => self.values.add(Shape::Unknown(unknown)),
        };
        (first as Unknown..).zip(sorts).map(value).collect()
    }

    /// The values that the next unknowns to come into scope will have.
    pub fn fresh(&mut self, sorts: &[SortId]) -> Vec<Val> {
        self.unknowns(self.scope.unknowns.len(), sorts)
    }

    pub fn read(&mut self, given: &Value) -> Checked<Val> {
        let mut pieces = given.iter();
        let value = self.read_next(&mut pieces)?;
        require(pieces.next().is_none(), "a value has as many pieces as it needs").map(|()| value)
    }

    fn read_next(&mut self, pieces: &mut std::slice::Iter<Piece>) -> Checked<Val> {
        let _level = limits::descend()?;
        let parts = |this: &mut Self, count, pieces: &mut _| {
            (0..count).map(|_| this.read_next(pieces)).collect::<Checked<Vec<_>>>()
        };
        let shape = match pieces.next().ok_or("a value has as many pieces as it needs")? {
            Piece::Number(form) => {
                self.check_integer(form).map(|()| Shape::Number(form.clone()))?
            }
            Piece::Unknown(unknown) => {
                let sort = entry(&self.scope.unknowns, *unknown, "each unknown is in scope")?;
                require(!self.sorts.is_number(*sort), "an unknown number is written as a form")?;
                Shape::Unknown(*unknown)
            }
            Piece::Construct(ctor) => {
                let declared = entry(&self.sorts.types.ctors, *ctor, "a constructor is declared")?;
                Shape::Construct(*ctor, parts(self, declared.fields.len(), pieces)?)
            }
            Piece::Closure(term) => {
                let count = self.count_kept(*term)?;
                Shape::Closure(*term, parts(self, count, pieces)?)
            }
        };
        Ok(self.values.add(shape))
    }

    /// How many values a closure of this term keeps.
    pub fn count_kept(&mut self, term: TermId) -> Checked<usize> {
        let lambda = self.program.terms.get(term as usize);
        require(matches!(lambda, Some(Term::Lambda(..))), "a closure is of a λ")?;
        Ok(self.free.of_term(self.program, term)?.len())
    }

    /// Reads what is to be put for unknowns of these sorts.
    pub fn read_all(&mut self, given: &[Value], sorts: &[SortId]) -> Checked<Vec<Val>> {
        require(given.len() == sorts.len(), "there is one value for each unknown")?;
        let read = |(given, sort): (_, &SortId)| {
            let value = self.read(given)?;
            self.fit(value, *sort).map(|()| value)
        };
        given.iter().zip(sorts).map(read).collect()
    }

    /// The value is one of this sort. A closure is no total function until it has been forgotten.
    pub fn fit(&mut self, value: Val, sort: SortId) -> Checked<()> {
        let _level = limits::descend()?;
        match (&*self.values.get(value), self.sorts.get(sort)) {
            (Shape::Number(_), Sort::Int) => Ok(()),
            (Shape::Number(form), Sort::Nat) => self.show(form, "a natural is not negative"),
            (Shape::Unknown(unknown), _) if self.scope.unknowns[*unknown as usize] == sort => {
                Ok(())
            }
            (shape @ Shape::Construct(..), _) | (shape @ Shape::Closure(..), Sort::Closures(_)) => {
                let (head, fields) = shape.built().expect("both have fields");
                let sorts = self.sorts.fields(sort, head)?;
                fields.iter().zip(sorts).try_for_each(|(field, sort)| self.fit(*field, sort))
            }
            _ => Err("what is put for an unknown is a total value of its sort".into()),
        }
    }

    /// The two are one value, wherever the hypotheses hold.
    pub fn same(&mut self, a: Val, b: Val) -> Checked<()> {
        const SAME: &str = "the values are those that the state or the case describes";
        let _level = limits::descend()?;
        limits::spend(4)?;
        if let (Shape::Unknown(a), Shape::Unknown(b)) = (&*self.values.get(a), &*self.values.get(b))
            && a == b
        {
            return Ok(());
        }
        match (&*self.values.look(a), &*self.values.look(b)) {
            (Shape::Number(a), Shape::Number(b)) => self.equal(a, b, SAME),
            (Shape::Construct(f, a), Shape::Construct(g, b))
            | (Shape::Closure(f, a), Shape::Closure(g, b))
                if f == g =>
            {
                a.iter().zip(b).try_for_each(|(a, b)| self.same(*a, *b))
            }
            _ => Err(SAME.into()),
        }
    }

    /// A measure of a value that fits its sort; with no measure, a number itself.
    pub fn measure(&self, measure: Option<MeasureId>, value: Val) -> Checked<Form> {
        let _level = limits::descend()?;
        let shape = self.values.get(value);
        match (measure, &*shape, shape.built()) {
            (Some(_), Shape::Unknown(unknown), _) => Ok(Form::atom(Atom(*unknown, measure))),
            (Some(measure), _, Some((head, fields))) => {
                let measure = &self.sorts.measures[measure as usize];
                let (constant, parts) = &measure.1[self.sorts.row(measure.0, head)?];
                let mut terms = Form::int((*constant).into()).0;
                for (field, inner) in parts {
                    terms.extend(self.measure(*inner, fields[*field as usize])?.0);
                }
                Ok(Form::of_terms(terms)?)
            }
            _ => self.values.number(value),
        }
    }

    /// The form with `values[n]` put for the unknown `n`.
    pub fn form_at(&self, form: &Form, values: &[Val]) -> Checked<Form> {
        let image = |Atom(unknown, measure)| self.measure(measure, values[unknown as usize]);
        Ok(form.substitute(image)?.ok_or("an exponent is a linear integer form")?)
    }

    pub fn forms_at(&self, forms: &[Form], values: &[Val]) -> Checked<Vec<Form>> {
        forms.iter().map(|form| self.form_at(form, values)).collect()
    }

    /// The value with `values[n]` put for the unknown `n`.
    pub fn value_at(&mut self, value: Val, values: &[Val]) -> Checked<Val> {
        let _level = limits::descend()?;
        let all = |this: &mut Self, parts: &[Val]| {
            parts.iter().map(|part| this.value_at(*part, values)).collect::<Checked<_>>()
        };
        let shape = match &*self.values.get(value) {
            Shape::Unknown(unknown) => return Ok(values[*unknown as usize]),
            Shape::Number(form) => Shape::Number(self.form_at(form, values)?),
            Shape::Construct(ctor, fields) => Shape::Construct(*ctor, all(self, fields)?),
            Shape::Closure(term, kept) => Shape::Closure(*term, all(self, kept)?),
        };
        Ok(self.values.add(shape))
    }
}
