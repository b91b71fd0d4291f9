//! Accounts as one linear program. Bounds and mean layers are both drawn up here.
//!
//! What a subtree needs is worked out from below, and takes a new template only where an
//! adversary chooses, or where unknowns go out of scope.

use super::live::Live;
use super::odds::Odds;
use super::relevance::Relevance;
use crate::linear::{Domain, Program, Variable};
use crate::symbolic::arithmetic::forms::{FormExt, Images, degree, monomial, monomials};
use crate::symbolic::arithmetic::{Template, require};
use crate::symbolic::system::{Kind, State, StateId, System};
use mast_cert::symbolic::{Account, Atom, Detail, Entry, Form, Jump, Monomial, Power};
use mast_syntax::Num;
use mast_syntax::limits::{self, Limited};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// Beyond so many sheets, calls share the sheets of their callees.
const MOST_APART: usize = 48;
/// The sheets of a layer are in this context, and the shared ones in the next.
const LAYER: usize = 0;
const SHARED: usize = 1;

#[derive(Clone, Default)]
pub struct Terms {
    pub degree: u32,
    /// The `r` of each `r^atom` that an amount may have.
    pub bases: Vec<Num>,
    pub counts_calls: bool,
    /// Whether a call that is not live may use a bound on what it returns.
    pub uses_bounds: bool,
    pub odds: Odds,
}

#[derive(Clone, Default)]
pub struct Line {
    pub amount: Template,
    /// What it is handed, where that may be more.
    pub handed: Option<Template>,
    sums: Vec<Template>,
    /// At a call: `C`; the sheet that it uses, with its multiple; and the multiple of each case's odds.
    kept: Template,
    uses: Option<(usize, Form)>,
    weights: Vec<Template>,
}

/// An account in the making.
pub struct Sheet {
    pub state: StateId,
    context: usize,
    pub start: Template,
    pub ends: Vec<Template>,
    pub lines: Vec<Line>,
    /// For each node, whether it may need more than 0.
    matters: Vec<bool>,
}

pub struct Ledger<'s> {
    system: &'s System,
    relevance: &'s Relevance,
    live: Option<&'s Live>,
    terms: Terms,
    pub program: Program,
    pub sheets: Vec<Sheet>,
    places: FxHashMap<(usize, StateId), usize>,
    /// In a layer: variables that are 1 where something is given up before a live call.
    pub drops: Vec<Variable>,
}

impl<'s> Ledger<'s> {
    pub fn new(
        system: &'s System,
        relevance: &'s Relevance,
        live: Option<&'s Live>,
        terms: Terms,
    ) -> Self {
        let (program, sheets, places, drops) = Default::default();
        Ledger { system, relevance, live, terms, program, sheets, places, drops }
    }

    /// A sheet of the layer, or else the first bound. `hands_back` is whether its `W` may be more than 0.
    pub fn open(&mut self, state: StateId, hands_back: bool) -> usize {
        self.sheet(if self.live.is_some() { LAYER } else { SHARED + 1 }, state, hands_back)
    }

    fn sheet(&mut self, context: usize, id: StateId, hands_back: bool) -> usize {
        if let Some(found) = self.places.get(&(context, id)) {
            return *found;
        }
        let (state, own) = (&self.system.states[id], self.relevance.of_state(id));
        let (start, mut ends) = (self.template(&own, |_| true), Vec::new());
        for case in 0..state.cases.len() {
            let results = self.relevance.of_case(id, case);
            let atoms: Vec<_> = own.iter().chain(results).copied().collect();
            // With one case, what is handed back whatever the result might as well wait with the caller.
            let tells = |it: &Monomial| {
                state.cases.len() > 1
                    || it.is_empty()
                    || it.iter().any(|it| results.contains(&it.0))
            };
            let is_open = hands_back && (state.cases.len() > 1 || !results.is_empty());
            ends.push(if is_open { self.template(&atoms, tells) } else { Template::default() });
        }
        let lines = vec![Line::default(); state.nodes.len()];
        self.sheets.push(Sheet { state: id, context, start, ends, lines, matters: Vec::new() });
        self.places.insert((context, id), self.sheets.len() - 1);
        self.sheets.len() - 1
    }

    fn template(&mut self, atoms: &[Atom], keep: impl Fn(&Monomial) -> bool) -> Template {
        let mut basis = monomials(atoms, self.terms.degree);
        for base in &self.terms.bases {
            basis.extend(atoms.iter().map(|atom| vec![Power(*atom, 0, base.clone())]));
        }
        basis.retain(keep);
        Template::over(&mut self.program, basis, Domain::Free)
    }

    /// Constrains every sheet, those that calls open on the way included.
    pub fn draw_up(&mut self) -> Limited<()> {
        let mut next = 0;
        while let Some(sheet) = self.sheets.get(next) {
            let (id, state, start) =
                (sheet.state, &self.system.states[sheet.state], sheet.start.clone());
            let matters = state.reaches(|at| match &state.nodes[at].kind {
                Kind::Absurd => false,
                _ if self.terms.counts_calls && state.nodes[at].ticks > 0 => true,
                Kind::Return(case, _) => !sheet.ends[*case].is_zero(),
                Kind::Call(..) => self.terms.counts_calls || self.is_live(next, at),
                _ => false,
            });
            require(&mut self.program, state.facts(), &start)?;
            for (case, end) in state.cases.iter().zip(&sheet.ends).filter(|(_, end)| !end.is_zero())
            {
                require(&mut self.program, &case.unknowns.added_to(state.facts())?, end)?;
            }
            limits::spend(8 * self.system.states[id].nodes.len())?;
            self.sheets[next].matters = matters;
            self.cover(next, 0, start)?;
            next += 1;
        }
        Ok(())
    }

    fn state(&self, sheet: usize) -> &'s State {
        &self.system.states[self.sheets[sheet].state]
    }

    pub fn is_live(&self, sheet: usize, at: usize) -> bool {
        let Sheet { state, context, .. } = self.sheets[sheet];
        context == LAYER && self.live.is_some_and(|live| live.holds((state, at)))
    }

    fn ticks(&self, sheet: usize, at: usize) -> i64 {
        if self.terms.counts_calls { self.state(sheet).nodes[at].ticks.into() } else { 0 }
    }

    /// The subtree makes do with what it is handed.
    fn cover(&mut self, sheet: usize, at: usize, handed: Template) -> Limited<()> {
        let (_level, node) = (limits::descend()?, &self.state(sheet).nodes[at]);
        let matters = self.sheets[sheet].matters[at];
        let amount = match node.kind {
            Kind::Absurd => handed.clone(),
            Kind::Any if matters => {
                let left = handed.clone().offset(-self.ticks(sheet, at))?;
                node.children
                    .iter()
                    .try_for_each(|child| self.cover(sheet, *child, left.clone()))?;
                handed.clone()
            }
            _ => {
                let need = self.need(sheet, at)?;
                let mut slack = handed.clone().minus(&need)?;
                if matters
                    && self.sheets[sheet].context == LAYER
                    && !matches!(node.kind, Kind::Return(..))
                {
                    self.drops.push(self.program.variable(Domain::Unit));
                    slack = slack.minus(&Template::variable(self.drops[self.drops.len() - 1]))?;
                }
                require(&mut self.program, &node.facts, &slack)?;
                need
            }
        };
        let line = &mut self.sheets[sheet].lines[at];
        (line.amount, line.handed) = (amount, Some(handed));
        Ok(())
    }

    /// An amount that is enough for the subtree, over the atoms in scope at its node.
    fn need(&mut self, sheet: usize, at: usize) -> Limited<Template> {
        let (_level, node) = (limits::descend()?, &self.state(sheet).nodes[at]);
        if !self.sheets[sheet].matters[at] {
            return Ok(Template::default());
        }
        let left = match &node.kind {
            Kind::Absurd => Template::default(),
            Kind::Return(case, images) => self.sheets[sheet].ends[*case].at(images)?,
            Kind::Coin(odds) => {
                let mut mean = Template::default();
                for (p, child) in odds.iter().zip(&node.children) {
                    mean.add(p, &self.need(sheet, *child)?)?;
                }
                mean
            }
            Kind::Draw(cuts) => self.draw(sheet, at, cuts)?,
            Kind::Any => self.above(sheet, at, &[])?,
            Kind::Call(callee, images) => self.call(sheet, at, *callee, images)?,
        };
        let amount = left.offset(self.ticks(sheet, at))?;
        self.sheets[sheet].lines[at].amount = amount.clone();
        Ok(amount)
    }

    fn template_at(&mut self, sheet: usize, at: usize) -> Limited<Template> {
        let (id, facts) = (self.sheets[sheet].state, &self.state(sheet).nodes[at].facts);
        let mut atoms: BTreeSet<_> = self.relevance.at((id, at)).clone();
        if self.sheets[sheet].ends.iter().any(|end| !end.is_zero()) {
            atoms.extend(self.relevance.at((id, 0)));
        }
        let mut varying = Vec::new();
        for atom in atoms {
            varying.extend(facts.constant(&Form::atom(atom))?.is_none().then_some(atom));
        }
        Ok(self.template(&varying, |_| true))
    }

    /// What each subtree of the node can be handed, besides what a callee hands `back` to it.
    fn above(&mut self, sheet: usize, at: usize, back: &[Template]) -> Limited<Template> {
        let (id, state) = (self.sheets[sheet].state, self.state(sheet));
        let (node, is_bare) = (&state.nodes[at], back.iter().all(Template::is_zero));
        if is_bare && !node.children.iter().any(|child| self.sheets[sheet].matters[*child]) {
            return Ok(Template::default());
        }
        let possible: Vec<_> =
            node.children.iter().filter(|it| !state.nodes[**it].is_absurd()).collect();
        if let ([only], true) = (&possible[..], is_bare)
            && self.relevance.at((id, **only)).iter().all(|atom| atom.0 < node.scope)
        {
            return self.need(sheet, **only);
        }
        let kept = self.template_at(sheet, at)?;
        for (case, child) in node.children.iter().enumerate() {
            self.cover(sheet, *child, back.get(case).cloned().unwrap_or_default().plus(&kept)?)?;
        }
        Ok(kept)
    }

    /// The callee's sheet for this call, if it needs one.
    fn sheet_for(
        &mut self,
        sheet: usize,
        at: usize,
        callee: StateId,
        goes_on: bool,
    ) -> Option<usize> {
        let (Sheet { state, context, .. }, cases) =
            (&self.sheets[sheet], self.system.states[callee].cases.len());
        let tells =
            goes_on && (cases > 1 || cases == 1 && !self.relevance.of_case(callee, 0).is_empty());
        let is_within = self.system.component_of(callee) == self.system.component_of(*state);
        if self.is_live(sheet, at) || *context != LAYER && is_within {
            return Some(self.sheet(*context, callee, true));
        }
        let apart = self.sheets.len() < MOST_APART;
        let context = if apart { SHARED + 1 + self.sheets.len() } else { SHARED };
        (self.terms.counts_calls || self.terms.uses_bounds && tells)
            .then(|| self.sheet(context, callee, tells || !apart))
    }

    fn call(
        &mut self,
        sheet: usize,
        at: usize,
        callee: Option<StateId>,
        images: &Images,
    ) -> Limited<Template> {
        let (state, is_live) = (self.state(sheet), self.is_live(sheet, at));
        let node = &state.nodes[at];
        let goes_on = node.children.iter().any(|child| self.sheets[sheet].matters[*child]);
        let (mut start, mut back) =
            (Template::default(), vec![Template::default(); node.children.len()]);
        if let Some(used) = callee.and_then(|callee| self.sheet_for(sheet, at, callee, goes_on)) {
            let is_own = !is_live
                && !self.terms.counts_calls
                && self.sheets[used].context == self.sheets[sheet].context;
            let multiple = Form::constant(if is_own { magnification(state, at) } else { Num::ONE });
            start = self.sheets[used].start.at(images)?.times(&multiple)?;
            for (case, end) in
                self.sheets[used].ends.iter().enumerate().filter(|it| !it.1.is_zero())
            {
                back[case] =
                    end.at(&state.images_below(at, case, self.state(used)))?.times(&multiple)?;
            }
            self.sheets[sheet].lines[at].uses = Some((used, multiple));
        }
        let odds = callee
            .filter(|_| goes_on && !is_live)
            .map_or(Vec::new(), |it| self.terms.odds.of(it).to_vec());
        for ((_, p), back) in odds.iter().zip(&mut back) {
            let weight = self.template_at(sheet, at)?;
            require(&mut self.program, &node.facts, &weight)?;
            start.add(p, &weight)?;
            back.add(&Num::ONE, &weight)?;
            self.sheets[sheet].lines[at].weights.push(weight);
        }
        let kept = self.above(sheet, at, &back)?;
        if !kept.is_zero() {
            require(&mut self.program, &node.facts, &kept)?;
        }
        self.sheets[sheet].lines[at].kept = kept.clone();
        start.plus(&kept)
    }

    /// Whether a piece before a live call has odds that fade. An exit whose odds fade too cannot pay
    /// for a drop in every round, but it can for one there.
    fn is_sliver(
        &self,
        sheet: usize,
        (at, piece): (usize, usize),
        ends: &[Form],
        cuts: &[Form],
    ) -> Limited<bool> {
        let (own, facts) = (&self.sheets[sheet], &self.state(sheet).nodes[at].facts);
        let degree_of = |form: &Form| {
            Limited::Ok(facts.reduce(form)?.0.iter().map(|term| degree(&term.0)).fold(0, u32::max))
        };
        Ok(self.terms.degree == 0
            && own.context == LAYER
            && own.matters[piece]
            && degree_of(&ends[1].minus(&ends[0])?)? < degree_of(&cuts[cuts.len() - 1])?)
    }

    fn draw(&mut self, sheet: usize, at: usize, cuts: &[Form]) -> Limited<Template> {
        let node = &self.state(sheet).nodes[at];
        let (drawn, mut total, mut sums) =
            (Atom(node.scope, None), Template::default(), Vec::new());
        for (child, ends) in node.children.iter().zip(cuts.windows(2)) {
            let mut need = self.need(sheet, *child)?;
            if need
                .monomials()
                .iter()
                .any(|it| it.iter().any(|it| it.0 == drawn && it.2 != Num::ONE))
            {
                let level = self.template_at(sheet, at)?;
                let facts = &self.state(sheet).nodes[*child].facts;
                require(&mut self.program, facts, &level.clone().minus(&need)?)?;
                (self.sheets[sheet].lines[*child].handed, need) = (Some(level.clone()), level);
            }
            if self.is_sliver(sheet, (at, *child), ends, cuts)? {
                self.drops.push(self.program.variable(Domain::Unit));
                need = need.plus(&Template::variable(self.drops[self.drops.len() - 1]))?;
                self.sheets[sheet].lines[*child].amount = need.clone();
            }
            let sum = need.map(|form| summed(form, drawn))?;
            for (sign, end) in [(-1, &ends[0]), (1, &ends[1])] {
                total.add(&Num::int(sign), &sum.map(|form| form.replace(drawn, end))?)?;
            }
            sums.push(sum);
        }
        self.sheets[sheet].lines[at].sums = sums;
        let bound = &cuts[cuts.len() - 1];
        if let Some(count) = node.facts.constant(bound)? {
            return total.times(&Form::constant(Num::ONE.over(&count)?));
        }
        if let [only] = node.children[..]
            && !self.relevance.at((self.sheets[sheet].state, only)).contains(&drawn)
        {
            return Ok(self.sheets[sheet].lines[only].amount.clone());
        }
        let mean = self.template_at(sheet, at)?;
        require(&mut self.program, &node.facts, &mean.times(bound)?.minus(&total)?)?;
        Ok(mean)
    }

    /// The accounts at a solution. The bound on the sheet `n` gets the number `first + n`.
    pub fn accounts(&self, point: &[Num], first: i64) -> Limited<Vec<Account>> {
        let solve_all =
            |all: &[Template]| all.iter().map(|it| it.solved(point)).collect::<Limited<Vec<_>>>();
        let mut accounts = Vec::new();
        for (n, sheet) in self.sheets.iter().enumerate() {
            let (nodes, mut entries) = (&self.state(n).nodes, Vec::new());
            let mut is_given = vec![false; nodes.len()];
            for (at, (node, line)) in nodes.iter().zip(&sheet.lines).enumerate() {
                let amount = line.amount.solved(point)?;
                if let Some(handed) = &line.handed {
                    is_given[at] = handed.solved(point)? != amount;
                }
                let detail = match node.kind {
                    Kind::Coin(_) => {
                        node.children.iter().for_each(|child| is_given[*child] = sheet.matters[at]);
                        Detail::Plain
                    }
                    Kind::Draw(_) if line.sums.is_empty() => {
                        Detail::Sums(vec![Form::ZERO; node.children.len()])
                    }
                    Kind::Draw(_) => Detail::Sums(solve_all(&line.sums)?),
                    Kind::Call(callee, _) => {
                        let own = line.uses.clone().filter(|_| !self.is_live(n, at));
                        let own =
                            own.map(|(sheet, multiple)| ((first + sheet as i64) as u32, multiple));
                        let odds =
                            callee.iter().flat_map(|it| self.terms.odds.of(*it)).map(|it| it.0);
                        let used = own.into_iter().chain(odds.zip(solve_all(&line.weights)?));
                        Detail::Call(
                            line.kept.solved(point)?,
                            used.filter(|it| it.1 != Form::ZERO).collect(),
                        )
                    }
                    _ => Detail::Plain,
                };
                entries.push(Entry(is_given[at].then_some(amount), Jump::No, detail));
            }
            let (start, ends) = (sheet.start.solved(point)?, solve_all(&sheet.ends)?);
            accounts.push(Account(
                sheet.state as u32,
                self.terms.counts_calls,
                start,
                ends,
                entries,
            ));
        }
        Ok(accounts)
    }
}

/// How many times over the result of the call counts in what is returned, as in `2 * f ()`.
fn magnification(state: &State, call: usize) -> Num {
    let (mut most, mut waiting) = (Num::ONE, state.nodes[call].children.clone());
    while let Some(at) = waiting.pop() {
        limits::charge(1);
        if let Kind::Return(_, images) = &state.nodes[at].kind {
            let slopes =
                images.values().filter_map(|it| it.slope(Atom(state.nodes[call].scope, None)));
            most = slopes.fold(most, Num::max);
        }
        waiting.extend(&state.nodes[at].children);
    }
    most
}

/// A `G` with `G(u + 1) − G(u)` equal to the form.
fn summed(form: &Form, u: Atom) -> Limited<Form> {
    let (mut rest, mut sum, next) = (form.clone(), Form::ZERO, Form::atom(u).offset(1)?);
    let power = |it: &Monomial| it.iter().find(|it| it.0 == u).map_or(0, |it| it.1);
    while let Some((top, c)) =
        rest.0.iter().max_by_key(|term| (power(&term.0), degree(&term.0))).cloned()
    {
        let share = c.over(&Num::int(i64::from(power(&top)) + 1))?;
        let term = monomial(top).times(&Form::atom(u))?.scaled(&share)?;
        rest = rest.minus(&term.replace(u, &next)?.minus(&term)?)?;
        sum = sum.plus(&term)?;
    }
    Ok(sum)
}
