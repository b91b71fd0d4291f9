//! An unproved def may yet be proved for a caller's arguments. But if each def of a long chain tried
//! that, each would go down the whole chain.

use super::failure::Failure;
use mast_syntax::Source;
use mast_syntax::term::{GroupId, Term};

const LONGEST_CHAIN: u32 = 8;

/// The length of a chain of unproved defs, and why its last one failed.
type Chain = Option<(u32, Failure)>;

/// Claims are to be asked about in order.
#[derive(Clone)]
pub struct Chains<'s> {
    source: &'s Source,
    /// For each def so far, the longest chain below it, and that with the def itself if it has failed.
    below: Vec<Chain>,
    through: Vec<Chain>,
}

impl<'s> Chains<'s> {
    pub fn new(source: &'s Source) -> Chains<'s> {
        Chains { source, below: Vec::new(), through: Vec::new() }
    }

    /// The failure that the claim inherits, if it is not to be tried.
    pub fn given_up(&mut self, claim: u32) -> Option<Failure> {
        let def = self.reach(claim)?;
        let (_, failure) = self.below[def].clone().filter(|it| it.0 >= LONGEST_CHAIN)?;
        self.record(claim, &failure);
        Some(failure)
    }

    pub fn record(&mut self, claim: u32, failure: &Failure) {
        if let Some(def) = self.reach(claim) {
            let length = self.below[def].as_ref().map_or(0, |it| it.0);
            self.through[def] = Some((length + 1, failure.clone()));
        }
    }

    fn def_of(&self, group: GroupId) -> usize {
        self.source.program.defs.partition_point(|def| def.groups.end <= group)
    }

    /// The number of the claim's def. A claim about a call has none.
    fn reach(&mut self, claim: u32) -> Option<usize> {
        let program = &self.source.program;
        let last = self.def_of(self.source.claims.get(claim as usize)?.def.0);
        for def in program.defs.iter().take(last + 1).skip(self.below.len()) {
            let mentioned = def.terms.clone().filter_map(|term| match program.term(term) {
                Term::Name(named) => self.through.get(self.def_of(named.0))?.as_ref(),
                _ => None,
            });
            let longest = mentioned.max_by_key(|it| it.0).cloned();
            self.below.push(longest.clone());
            self.through.push(longest);
        }
        Some(last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_claim_at_the_end_of_a_long_chain_of_failures_is_given_up() {
        let callers: String = (1..10).map(|n| format!("def f{n} x = f{} x\n", n - 1)).collect();
        let text = format!("def f0 x = f0 x\n{callers}def near x = f3 x\ndef apart x = x");
        let source = mast_syntax::read(&text).unwrap();
        let mut chains = Chains::new(&source);
        for claim in 0..8 {
            assert_eq!(chains.given_up(claim), None);
            chains.record(claim, &Failure::NoBound);
        }
        let later: Vec<_> = (8..12).map(|claim| chains.given_up(claim).is_some()).collect();
        assert_eq!(later, [true, true, false, false]);
    }
}
