//! The families of rules beyond the paper.

/// A set of families.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Families(u16);

impl Families {
    pub const NONE: Families = Families(0);
    pub const SIZES: Families = Families(1);
    pub const DATA: Families = Families(2);
    pub const RANGES: Families = Families(4);
    pub const SPLIT: Families = Families(8);
    pub const LAWS: Families = Families(16);
    pub const REUSE: Families = Families(32);
    pub const LAYERS: Families = Families(64);
    pub const BRANCHING: Families = Families(128);
    pub const SYMBOLIC: Families = Families(256);
    pub const RESIDUES: Families = Families(512);

    pub fn add(&mut self, more: Families) {
        self.0 |= more.0;
    }

    pub fn add_if(&mut self, used: bool, more: Families) {
        if used {
            self.add(more);
        }
    }

    pub fn meets(self, other: Families) -> bool {
        self.0 & other.0 != 0
    }

    pub fn names(self) -> Vec<&'static str> {
        let all = [
            "sizes",
            "data",
            "ranges",
            "split",
            "laws",
            "reuse",
            "layers",
            "branching",
            "symbolic",
            "residues",
        ];
        (0..)
            .zip(all)
            .filter(|(bit, _)| self.meets(Families(1 << bit)))
            .map(|(_, name)| name)
            .collect()
    }
}
