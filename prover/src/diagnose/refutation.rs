//! Follows a def's runs exactly on small arguments, to find a result that its sig rules out.

use crate::evaluate::{Distribution, Entry, Horizon, Input, Inputs, Probability, Value, fraction};
use mast_syntax::types::{Law, Nat, Ty, Type};
use mast_syntax::{Claim, Num, Size, Source};

const EXACT_STEPS: u64 = 40;

pub struct Refuter<'a> {
    text: &'a str,
    source: &'a Source,
    inputs: Vec<Input>,
}

impl<'a> Refuter<'a> {
    pub fn new(text: &'a str, source: &'a Source, claim: &Claim) -> Refuter<'a> {
        Refuter { text, source, inputs: Inputs::new(source, claim).calls() }
    }

    fn entries(&self) -> impl Iterator<Item = (&Input, Entry)> {
        let entry = |input: &Input| Entry::new(self.text, Some(&input.call)).ok();
        self.inputs.iter().filter_map(move |input| Some((input, entry(input)?)))
    }

    /// A fact that contradicts the sig.
    pub fn fact(&self) -> Option<String> {
        self.entries().find_map(|(input, entry)| {
            self.contradiction(input, &entry.glance(Horizon::Steps(EXACT_STEPS)))
        })
    }

    /// Runs that are cut short only lose probability, so an excess is certain.
    fn contradiction(&self, input: &Input, distribution: &Distribution) -> Option<String> {
        let Input { call, sizes, result } = input;
        let finished = distribution.unfinished_weight() == 0u8.into();
        let (mut seen, none) = (Vec::<(Law, Probability)>::new(), Probability::default());
        for (value, p) in distribution.outcomes() {
            let mut homes = result.clone();
            homes.retain(|(_, ty)| self.may_hold(*ty, value, sizes, 0));
            if homes.is_empty() {
                return Some(format!(
                    "`{call}` can return {}, which the sig rules out",
                    value.show(60)
                ));
            }
            match seen.iter_mut().find(|(known, _)| *known == homes) {
                Some((_, total)) => *total += p,
                None => seen.push((homes, none.clone() + p)),
            }
        }
        seen.into_iter().find_map(|(homes, p)| {
            let allowed = Num::sum(homes.iter().map(|(q, _)| q)).ok()?;
            let (top, bottom) = fraction(&allowed);
            let outcome = mast_verify::show::law(&vec![homes[0].clone()], &self.source.types);
            let found = if finished { p.to_string() } else { format!("more than {allowed}") };
            (p > Probability::new(top, bottom)).then(|| {
                format!(
                    "outcome {outcome} of `{call}` has probability {found}, the sig says {allowed}"
                )
            })
        })
    }

    /// False only if the value is surely outside the type.
    fn may_hold(&self, ty: Ty, value: Value, sizes: &[Size], depth: usize) -> bool {
        const DEEPEST: usize = 8;
        let below = |n: Num, size: &Size| match size.substitute(0, sizes) {
            Ok(size) => size.as_constant().is_none_or(|bound| n < *bound),
            Err(_) => true,
        };
        match (&*self.source.types.get(ty), value.natural(), value.constructor()) {
            _ if depth > DEEPEST => true,
            (Type::Nat(Nat(size, low, high)), Some(n), _) => Num::from_big(n.into(), 1.into())
                .map_or(true, |n| {
                    *low <= n && high.as_ref().is_none_or(|high| n <= *high) && below(n, size)
                }),
            (Type::Shape(ctor, types), _, Some((name, fields))) => {
                let holds = |(ty, field): (&Ty, Value)| self.may_hold(*ty, field, sizes, depth + 1);
                self.source.types.ctor(*ctor).name == name && types.iter().zip(fields).all(holds)
            }
            (Type::Data(_, _, size), ..) => below(Num::int(self.height(value, DEEPEST)), size),
            _ => true,
        }
    }

    /// At most the value's height.
    fn height(&self, value: Value, most: usize) -> i64 {
        let Some((name, fields)) = value.constructor().filter(|_| most > 0) else { return 0 };
        let ctor = self.source.types.ctors.iter().find(|ctor| ctor.name == name);
        let declared = ctor.into_iter().flat_map(|ctor| &ctor.fields);
        let recursive = fields.into_iter().zip(declared).filter(|(_, (_, counts))| *counts);
        recursive.take(3).map(|(field, _)| 1 + self.height(field, most - 1)).max().unwrap_or(0)
    }
}
