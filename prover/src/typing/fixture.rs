//! A program that is read and analysed, for the tests of each stage.

use super::analysis::{Analysis, Relevances};
use super::states::Setting;
use super::strategy::{Grain, Strategy};
use super::types::TypeTable;
use mast_syntax::term::{Named, Program, TermId};
use mast_syntax::types::{Nat, Ty, Type};
use mast_syntax::{Claim, Num, Size, Source};

pub struct Fixture<'f> {
    text: &'f str,
    pub program: &'f Program,
    pub claims: &'f [Claim],
    pub analysis: &'f Analysis<'f>,
    pub relevances: &'f Relevances<'f>,
    pub types: TypeTable<'f>,
}

pub fn with_program(text: &str, test: impl FnOnce(&mut Fixture)) {
    let mut source = mast_syntax::read(text).unwrap();
    let Source { program, types, written_types, simple, claims, .. } = &mut source;
    let analysis = &Analysis::new(program, simple, types, *written_types).unwrap();
    let (relevances, types) = (&Relevances::new(analysis), TypeTable::new(types, simple));
    test(&mut Fixture { text, program, claims, analysis, relevances, types });
}

pub fn strategy(grain: Grain) -> Strategy {
    Strategy { grain, reuse: grain != Grain::Core, ..Strategy::CORE }
}

impl Fixture<'_> {
    pub fn def(&self, name: &str) -> Named {
        let mut defs = self.program.defs.iter().map(|def| Named(def.group, 0));
        defs.find(|def| self.program.member(*def).name == name).unwrap()
    }

    /// The innermost term that is first written so.
    pub fn term(&self, written: &str) -> TermId {
        let mut spans = self.program.term_spans.iter();
        spans.position(|span| &self.text[span.start..span.end] == written).unwrap() as TermId
    }

    pub fn setting(&self, name: &str, grain: Grain, result_matters: bool) -> Setting {
        let group = self.def(name).0;
        Setting::new(self.relevances, group, Default::default(), strategy(grain), result_matters)
            .unwrap()
    }

    pub fn range(&mut self, low: i64, high: i64) -> Ty {
        self.types.add(Type::Nat(Nat::range(Num::int(low), Num::int(high)).unwrap()))
    }

    /// The naturals below size variable `v` plus `offset`.
    pub fn below(&mut self, v: u32, offset: i64) -> Ty {
        self.types.nat(Size::variable(v, offset))
    }
}
