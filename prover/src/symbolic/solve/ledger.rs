//! Accounts as one linear program. Bounds and mean layers are both drawn up here.
//!
//! What a subtree needs is worked out from below, and takes a new template only where an
//! adversary chooses, or where unknowns go out of scope.

use super::live::Live;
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
}

#[derive(Clone, Default)]
pub struct Line {
    pub amount: Template,
    /// What it is handed, where that may be more.
    pub handed: Option<Template>,
    sums: Vec<Template>,
    /// At a call, `C`, and the sheet that it uses.
    kept: Template,
    uses: Option<usize>,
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
            Kind::Any => self.above(sheet, at, None)?,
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

    /// What each subtree of the node can be handed, besides what the callee's sheet hands back.
    fn above(&mut self, sheet: usize, at: usize, used: Option<usize>) -> Limited<Template> {
        let state = self.state(sheet);
        let (id, node) = (self.sheets[sheet].state, &state.nodes[at]);
        let used = used.filter(|it| self.sheets[*it].ends.iter().any(|end| !end.is_zero()));
        if !node.children.iter().any(|child| self.sheets[sheet].matters[*child]) && used.is_none() {
            return Ok(Template::default());
        }
        let possible: Vec<_> =
            node.children.iter().filter(|it| !state.nodes[**it].is_absurd()).collect();
        if let ([only], None) = (&possible[..], used)
            && self.relevance.at((id, **only)).iter().all(|atom| atom.0 < node.scope)
        {
            return self.need(sheet, **only);
        }
        let kept = self.template_at(sheet, at)?;
        for (case, child) in node.children.iter().enumerate() {
            let back = match used {
                Some(used) => self.sheets[used].ends[case].at(&state.images_below(
                    at,
                    case,
                    self.state(used),
                ))?,
                None => Template::default(),
            };
            self.cover(sheet, *child, back.plus(&kept)?)?;
        }
        Ok(kept)
    }

    fn call(
        &mut self,
        sheet: usize,
        at: usize,
        callee: Option<StateId>,
        images: &Images,
    ) -> Limited<Template> {
        let (id, node) = (self.sheets[sheet].state, &self.state(sheet).nodes[at]);
        let goes_on = node.children.iter().any(|child| self.sheets[sheet].matters[*child]);
        let used = callee.and_then(|callee| {
            let cases = self.system.states[callee].cases.len();
            let tells = goes_on
                && (cases > 1 || cases == 1 && !self.relevance.of_case(callee, 0).is_empty());
            let context = self.sheets[sheet].context;
            let is_within = self.system.component_of(callee) == self.system.component_of(id);
            if self.is_live(sheet, at) || context != LAYER && is_within {
                Some(self.sheet(context, callee, true))
            } else if self.terms.counts_calls || self.terms.uses_bounds && tells {
                let apart = self.sheets.len() < MOST_APART;
                Some(self.sheet(
                    if apart { SHARED + 1 + self.sheets.len() } else { SHARED },
                    callee,
                    tells || !apart,
                ))
            } else {
                None
            }
        });
        let kept = self.above(sheet, at, used)?;
        if !kept.is_zero() {
            require(&mut self.program, &node.facts, &kept)?;
        }
        let line = &mut self.sheets[sheet].lines[at];
        (line.kept, line.uses) = (kept.clone(), used);
        used.map_or(Ok(Template::default()), |used| self.sheets[used].start.at(images))?.plus(&kept)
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
                    Kind::Call(..) => {
                        let used = line.uses.filter(|_| !self.is_live(n, at));
                        let used = used.map(|it| ((first + it as i64) as u32, Form::int(1)));
                        Detail::Call(line.kept.solved(point)?, used.into_iter().collect())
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
