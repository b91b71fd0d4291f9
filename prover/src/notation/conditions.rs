//! Forms that are `≥ 0`, as the comparisons that a person would write.

use super::{Names, Notation, joined};
use indexmap::IndexMap;
use mast_cert::symbolic::Form;
use mast_syntax::Num;
use mast_syntax::limits::Limited;

/// The least and the greatest value of a form with no constant.
#[derive(Default)]
struct Bounds {
    low: Option<Num>,
    high: Option<Num>,
}

/// Each form without its constant and with its subject positive, and its best bounds. The subject
/// is the latest unknown that is not the state's own, or else the first.
fn bounds<'f>(
    forms: impl IntoIterator<Item = &'f Form>,
    names: &Names,
) -> Limited<IndexMap<Form, Bounds>> {
    let mut all = IndexMap::<Form, Bounds>::new();
    for form in forms {
        let (constant, rest): (Vec<_>, _) = form.0.iter().cloned().partition(|it| it.0.is_empty());
        let (constant, rest) = (constant.first().map_or(Num::ZERO, |it| it.1.clone()), Form(rest));
        let latest = rest.0.last().filter(|term| term.0[0].0.0 as usize >= names.own);
        if latest.or(rest.0.first()).is_some_and(|term| term.1 < Num::ZERO) {
            let high = &mut all.entry(Form::ZERO.minus(&rest)?).or_default().high;
            *high = high.take().into_iter().chain([constant]).min();
        } else {
            let low = &mut all.entry(rest).or_default().low;
            *low = low.take().max(Some(Num::ZERO.minus(&constant)?));
        }
    }
    Ok(all)
}

impl Notation<'_> {
    /// All of them, but for what another one or the sorts already say. It is empty if that is all.
    pub fn conditions<'f>(
        &self,
        forms: impl IntoIterator<Item = &'f Form>,
        names: &Names,
    ) -> Limited<String> {
        let mut all = Vec::new();
        for (form, bounds) in bounds(forms, names)? {
            all.extend(self.bounded(&form, bounds, names)?);
        }
        Ok(joined(all, ", "))
    }

    fn bounded(
        &self,
        form: &Form,
        Bounds { low, high }: Bounds,
        names: &Names,
    ) -> Limited<Vec<String>> {
        let natural = form.0.iter().all(|term| term.1 > Num::ZERO)
            && form.powers().all(|power| !names.may_be_negative(power.0));
        let low = low.filter(|low| !natural || *low > Num::ZERO);
        let is_fixed = high.is_some() && high == low.clone().or(natural.then_some(Num::ZERO));
        let sides = match is_fixed {
            true => [(high, "=="), (None, "")],
            false => [(low, ">="), (high, "<=")],
        };
        let sides = sides.into_iter().filter_map(|(bound, relation)| Some((bound?, relation)));
        sides.map(|(bound, relation)| self.comparison(form, relation, bound, names)).collect()
    }

    /// `form relation bound`, with what is taken away moved to the other side.
    fn comparison(
        &self,
        form: &Form,
        relation: &str,
        bound: Num,
        names: &Names,
    ) -> Limited<String> {
        let mut left = Form(form.0.iter().filter(|term| term.1 > Num::ZERO).cloned().collect());
        let mut right = left.minus(form)?;
        let between_integers = right != Form::ZERO && form.is_integer();
        let (relation, bound) = match (relation, bound.to_i64()) {
            (">=", Some(1)) if between_integers => (">", Num::ZERO),
            ("<=", Some(-1)) if between_integers => ("<", Num::ZERO),
            _ => (relation, bound),
        };
        if bound < Num::ZERO && right != Form::ZERO {
            left = left.minus(&Form::constant(bound))?;
        } else {
            right = right.plus(&Form::constant(bound))?;
        }
        Ok(format!("{} {relation} {}", self.form(&left, names), self.form(&right, names)))
    }
}
