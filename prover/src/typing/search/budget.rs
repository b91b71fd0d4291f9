//! How many steps each attempt may take.

/// For any attempt, and more for each term that it can reach.
const FULL: u64 = 4_000_000;
const PER_TERM: u64 = 600;
/// When other rules are still to be tried: what failed attempts may use up between them, and what
/// each attempt gets after that.
const SHARED: u64 = 2_000_000;
const LEAST: u64 = 60_000;

pub struct Budget {
    /// Whether a claim that is given up on goes to the symbolic prover.
    pub thrifty: bool,
    terms: u64,
    /// By the attempts at claims that were not proved.
    lost: u64,
    /// By those at the current def.
    spent: u64,
}

impl Budget {
    pub fn new(thrifty: bool) -> Budget {
        Budget { thrifty, terms: 0, lost: 0, spent: 0 }
    }

    /// For a def that can reach this many terms.
    pub fn begin(&mut self, terms: u64) {
        (self.terms, self.spent) = (terms, 0);
    }

    pub fn note(&mut self, steps: u64) {
        self.spent += steps;
    }

    pub fn end(&mut self, proved: bool) {
        self.lost += if proved { 0 } else { self.spent };
    }

    pub fn is_used_up(&self) -> bool {
        self.thrifty && self.lost + self.spent >= SHARED + PER_TERM * self.terms
    }

    pub fn for_attempt(&self) -> u64 {
        let left = SHARED.saturating_sub(self.lost + self.spent).max(LEAST);
        PER_TERM * self.terms + if self.thrifty { left } else { FULL }
    }
}
