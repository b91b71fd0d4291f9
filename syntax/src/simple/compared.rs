//! The types at which `==` is used.
//!
//! Both sides have one type, which holds no function. A def is polymorphic in a type that it only
//! compares, but its own terms, and its claim, are those for `Nat`. Any other type makes lowering
//! start again, with what was found here.

use super::{Findings, Head, Simple, SimpleTypes};
use crate::limits::{self, Limited};
use crate::term::GroupId;
use crate::types::Types;
use crate::{Result, Span};
use std::collections::{HashMap, HashSet};

/// A `==`, with its type, or a mention of a def, with a type for each variable that the def compares.
struct Site {
    span: Span,
    def: GroupId,
    types: Vec<Simple>,
    is_mention: bool,
}

#[derive(Default)]
pub struct Compared {
    sites: Vec<Site>,
    /// For each def, the unknowns in the types of its sites.
    variables: HashMap<GroupId, Vec<Simple>>,
}

impl Compared {
    pub fn add(&mut self, span: Span, def: GroupId, types: Vec<Simple>, is_mention: bool) {
        if !types.is_empty() {
            self.sites.push(Site { span, def, types, is_mention });
        }
    }

    pub fn variables(&self, def: GroupId) -> &[Simple] {
        self.variables.get(&def).map_or(&[], |variables| variables)
    }

    /// Works out the variables of the def that is being typed.
    pub fn close(&mut self, def: GroupId, simple: &SimpleTypes) -> Result<()> {
        let (mut seen, mut variables) = (HashSet::new(), Vec::new());
        let first = self.sites.partition_point(|site| site.def < def);
        for site in &self.sites[first..] {
            let mut left = site.types.clone();
            while let Some(ty) = left.pop().map(|ty| simple.root(ty)) {
                site.span.within(limits::spend(1))?;
                match simple.view(ty) {
                    _ if !seen.insert(ty) => {}
                    (Head::Unknown, _) => variables.push(ty),
                    (Head::Arrow, _) => {
                        return Err(site.span.error("functions cannot be compared"));
                    }
                    (Head::Rigid(_), _) => {
                        let why = "the sig lets them be of any type, even functions";
                        return Err(site.span.error(format!("these cannot be compared: {why}")));
                    }
                    (_, parts) => left.extend(parts),
                }
            }
        }
        if first < self.sites.len() {
            self.variables.insert(def, variables);
        }
        Ok(())
    }

    /// The types of every site, with `Opaque(n)` for its def's variable `n`; or of none, if the
    /// terms are right as they stand.
    pub fn findings(&self, simple: &SimpleTypes, types: &Types) -> Result<Findings> {
        let stands = |site: &Site| {
            site.types.iter().all(|ty| match simple.view(*ty).0 {
                Head::Int => !site.is_mention,
                head => matches!(head, Head::Nat | Head::Unknown),
            })
        };
        if self.sites.iter().all(stands) {
            return Ok(Findings::default());
        }
        let (mut compared, mut types) = (HashMap::new(), types.clone());
        for sites in self.sites.chunk_by(|a, b| a.def == b.def) {
            let mut numbers = self.variables(sites[0].def).iter().copied().zip(0..).collect();
            for Site { span, types: simples, .. } in sites {
                let all = simples.iter().map(|ty| simple.unbounded(*ty, &mut types, &mut numbers));
                compared.insert(*span, span.within(all.collect::<Limited<_>>())?);
            }
        }
        Ok(Findings { compared, types, ..Findings::default() })
    }

    pub fn settle(&self, simple: &mut SimpleTypes) {
        for variable in self.variables.values().flatten() {
            let root = simple.root(*variable);
            if simple.nodes[root].head == Head::Unknown {
                simple.nodes[root].head = Head::Nat;
            }
        }
    }
}
