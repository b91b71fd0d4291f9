//! The little arithmetic on forms that only showing them needs.

use mast_cert::symbolic::{Atom, Form, Power};
use mast_syntax::Num;
use mast_syntax::limits::Limited;

/// `None` if an exponent would not be linear.
pub fn put(form: &Form, atom: Atom, value: &Form) -> Limited<Option<Form>> {
    form.substitute(|it| Ok(if it == atom { value.clone() } else { Form::atom(it) }))
}

/// `None` unless the divisor is a constant or linear in its last atom, and leaves no remainder.
pub fn quotient(dividend: &Form, divisor: &Form) -> Limited<Option<Form>> {
    let Some((monomial, c)) = divisor.0.last() else { return Ok(None) };
    let atom = match &monomial[..] {
        [] => return Form::combination([(Num::ONE.over(c)?, dividend)]).map(Some),
        [Power(atom, 1, _)] if divisor.powers().filter(|it| it.0 == *atom).count() == 1 => *atom,
        _ => return Ok(None),
    };
    let (mut rest, mut found) = (dividend.clone(), Form::ZERO);
    // Each turn lowers the highest power of the atom that is left.
    while rest != Form::ZERO {
        let mut terms = Vec::new();
        for (monomial, k) in &rest.0 {
            let mut lowered = monomial.clone();
            let Some(power) = lowered.iter_mut().find(|it| it.0 == atom && it.1 > 0) else {
                continue;
            };
            power.1 -= 1;
            lowered.retain(|Power(_, degree, base)| *degree > 0 || *base != Num::ONE);
            terms.push((lowered, k.over(c)?));
        }
        if terms.is_empty() {
            return Ok(None);
        }
        let part = Form::of_terms(terms)?;
        (rest, found) = (rest.minus(&part.times(divisor)?)?, found.plus(&part)?);
    }
    Ok(Some(found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_exact_quotient_is_found() {
        let [x, y] = [0, 1].map(|unknown| Form::atom(Atom(unknown, None)));
        let divisor = y.plus(&y).unwrap().minus(&x).unwrap().offset(3).unwrap();
        let factor = y.power(2).unwrap().minus(&x).unwrap();
        let product = factor.times(&divisor).unwrap();
        assert_eq!(quotient(&product, &divisor), Ok(Some(factor)));
        assert_eq!(quotient(&product.offset(1).unwrap(), &divisor), Ok(None));
    }
}
