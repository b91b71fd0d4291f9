//! From the guide's basis to an exact point.

use super::guide::{self, Advice};
use super::matrix::{Matrix, Row};
use super::rational::Rational;
use super::simplex::Outcome;
use super::{Domain, Variable, presolve};
use mast_syntax::limits::Limited;

/// Nothing if the guide loses its way. A point is exactly feasible; that it is the best, or that
/// there is none, is the guide's word.
pub fn minimise(matrix: &Matrix) -> Limited<Option<Outcome>> {
    let matrix = with_rows_for_units(matrix);
    let basis = match guide::advise(&matrix)? {
        Advice::Basis(basis) => basis,
        Advice::Infeasible => return Ok(Some(Outcome::Infeasible)),
        Advice::Unbounded => return Ok(Some(Outcome::Unbounded)),
        Advice::None => return Ok(None),
    };
    // Most of a degenerate basis is 0. A slack is kept all the same, as it takes its row away.
    let needed = basis.iter().filter(|(x, is_used)| *is_used || matrix.counts[*x] == 1);
    let point = match point_with(&matrix, needed.map(|(x, _)| *x))? {
        None => point_with(&matrix, basis.iter().map(|(x, _)| *x))?,
        found => found,
    };
    Ok(point.map(Outcome::Optimal))
}

fn with_rows_for_units(matrix: &Matrix) -> Matrix {
    let (mut rows, mut domains, mut costs) =
        (matrix.rows.clone(), matrix.domains.clone(), matrix.costs.clone());
    for x in (0..matrix.domains.len()).filter(|x| matrix.domains[*x] == Domain::Unit) {
        let terms = vec![(x, Rational::ONE), (domains.len(), Rational::ONE)];
        rows.push(Row { terms, rhs: Rational::ONE });
        domains[x] = Domain::NonNegative;
        domains.push(Domain::NonNegative);
        costs.push(Rational::ZERO);
    }
    Matrix::new(rows, domains, costs)
}

/// The solution of the equations in these variables alone, if it is feasible.
fn point_with(
    matrix: &Matrix,
    variables: impl Iterator<Item = Variable>,
) -> Limited<Option<Vec<Rational>>> {
    let count = matrix.domains.len();
    let (mut is_kept, mut point) = (vec![false; count], vec![Rational::ZERO; count]);
    variables.for_each(|x| is_kept[x] = true);
    let rows = matrix.rows.iter().map(|Row { terms, rhs }| Row {
        terms: terms.iter().filter(|(x, _)| is_kept[*x]).cloned().collect(),
        rhs: rhs.clone(),
    });
    let mut equations = Matrix::new(rows.collect(), vec![Domain::Free; count], point.clone());
    let Some(definitions) = presolve::reduce(&mut equations)? else { return Ok(None) };
    definitions.complete(&mut point)?;
    let allowed = |(x, domain): (&Rational, &Domain)| *domain == Domain::Free || !x.is_negative();
    Ok(point.iter().zip(&matrix.domains).all(allowed).then_some(point))
}
