//! What the variables in scope prove about sizes.

use mast_syntax::limits::{self, Limited};
use mast_syntax::types::{Ty, Types};
use mast_syntax::{Form, Num, SizeVar};
use mast_verify::kernel::context::{Terms, guaranteed, least_gap};
use rpds::List;

/// The floors that the kernel will know at the same point.
#[derive(Clone, Default)]
pub struct Floors(List<(Terms, Num)>);

impl Floors {
    fn floor(&self, terms: &[(SizeVar, Num)]) -> Num {
        limits::charge(self.0.len() / 4);
        self.0.iter().find(|(sum, _)| sum == terms).map_or(Num::ZERO, |(_, floor)| floor.clone())
    }

    /// The least that `large - small` can be, if it cannot fall without end.
    pub fn gap(&self, small: &Form, large: &Form) -> Limited<Option<Num>> {
        least_gap(small, large, |terms| self.floor(terms))
    }

    /// Takes in what follows from there being a value of this type.
    pub fn learn(&mut self, ty: Ty, types: &Types) -> Limited<()> {
        guaranteed(ty, types, &mut |Form(constant, terms), least| {
            let floor = least.minus(constant)?;
            if floor > self.floor(terms) {
                self.0.push_front_mut((terms.clone(), floor));
            }
            Ok(())
        })
    }
}
