//! One pass over the program, which sums up each term and each def.

use super::syntax::{callee, is_comparison, parts, pattern_cuts};
use crate::typing::strategy::{Grain, Strategy};
use mast_syntax::Num;
use mast_syntax::limits::Limited;
use mast_syntax::simple::{Head, SimpleTypes};
use mast_syntax::term::{Def, GroupId, Pattern, Program, Term, TermId};
use mast_syntax::types::{Nat, Ty, Type, Types};
use std::rc::Rc;

/// A program with few thresholds shares them among all its defs.
const SHARED_THRESHOLDS: usize = 64;

pub struct Analysis<'p> {
    pub program: &'p Program,
    pub simple: &'p SimpleTypes,
    /// The def that each group is, or is inside.
    def_of: Vec<usize>,
    defs: Vec<DefSummary>,
    /// For each term, how many terms it holds.
    pub lengths: Vec<u64>,
    /// For each term, whether its termination may depend on values.
    pub risky: Vec<bool>,
    /// For each variable, how often it is mentioned.
    pub mentions: Vec<u32>,
    /// The depth of the deepest pattern, and of the deepest constant of data.
    depths: [usize; 2],
    /// The largest numeral in a test or a sig, among those of modest size.
    pub largest: i64,
    /// How many states of exact values are worth trying; small numerals make few.
    pub value_states: usize,
    /// The largest numeral of all.
    pub greatest: Num,
}

#[derive(Default)]
pub struct DefSummary {
    /// Whether it may fail to end on some arguments.
    pub partial: bool,
    pub random: bool,
    pub higher_order: bool,
    /// Whether one of its recursions returns a function.
    pub returns_function: bool,
    pub has_sig: bool,
    /// A term of type `Int`, in it or in a def that it rests on.
    pub integer: Option<TermId>,
    /// The numbers of the earlier defs that it mentions.
    pub mentioned: Vec<usize>,
    /// The longest chain of mentions that leads down from it.
    pub height: u32,
    /// Where tests cut the naturals, sorted.
    pub thresholds: Rc<Vec<Num>>,
}

impl<'p> Analysis<'p> {
    /// The first `written_types` of `types` are those that the source writes.
    pub fn new(
        program: &'p Program,
        simple: &'p SimpleTypes,
        types: &Types,
        written_types: usize,
    ) -> Limited<Self> {
        let mut analysis = Analysis {
            program,
            simple,
            def_of: Vec::new(),
            defs: Vec::new(),
            lengths: Vec::new(),
            risky: Vec::new(),
            mentions: vec![0; program.var_spans.len()],
            depths: [0, 0],
            largest: 1,
            value_states: 0,
            greatest: Num::ONE,
        };
        let mut depths = Vec::with_capacity(program.terms.len());
        let mut everywhere = vec![Num::ONE];
        for (n, def) in program.defs.iter().enumerate() {
            analysis.def_of.extend(def.groups.clone().map(|_| n));
            let (mut summary, mut cuts) = (DefSummary::default(), vec![Num::ONE]);
            for id in def.terms.clone() {
                let term = program.term(id);
                let (mut size, mut risky, mut depth) =
                    (1, analysis.is_risky(program, term, def.group), Some(0));
                parts(term, |part| {
                    size += analysis.lengths[part as usize];
                    risky |= analysis.risky[part as usize];
                    depth = depth.zip(depths[part as usize]).map(|(a, b): (usize, usize)| a.max(b));
                });
                analysis.lengths.push(size);
                analysis.risky.push(risky);
                depths.push(
                    depth.filter(|_| matches!(term, Term::Construct(..))).map(|depth| depth + 1),
                );
                let is_head = matches!(term, Term::Name(_) | Term::Recur(_));
                summary.higher_order |=
                    !is_head && simple.view(simple.of_term[id as usize]).0 == Head::Arrow;
                if simple.view(simple.of_term[id as usize]).0 == Head::Int {
                    summary.integer.get_or_insert(id);
                }
                analysis.note(program, term, &mut summary, &mut cuts)?;
            }
            let mut sigs =
                def.members.iter().filter_map(|(_, sig)| sig.as_ref()).flat_map(|sig| &sig.law);
            let risky = program
                .group(def.group)
                .members
                .iter()
                .any(|member| analysis.risky[member.body as usize]);
            summary.partial = risky
                && (def.private || sigs.clone().any(|(_, ty)| has_precondition(*ty, false, types)));
            let recursive =
                def.groups.clone().map(|at| program.group(at)).filter(|it| it.recursive);
            summary.returns_function = recursive
                .flat_map(|group| &group.members)
                .any(|member| simple.view(simple.of_term[member.body as usize]).0 == Head::Arrow);
            summary.has_sig = sigs.next().is_some();
            everywhere.extend(cuts.iter().cloned());
            summary.thresholds = sorted(cuts);
            analysis.defs.push(summary);
        }
        for ty in types.all().take(written_types) {
            if let Type::Nat(Nat(size, ..)) = ty {
                everywhere.extend(size.as_constant().cloned());
            }
        }
        let everywhere = sorted(everywhere);
        analysis.largest =
            everywhere.iter().filter_map(Num::to_i64).filter(|n| *n <= 1024).max().unwrap_or(1);
        if everywhere.len() <= SHARED_THRESHOLDS {
            analysis.defs.iter_mut().for_each(|def| def.thresholds = everywhere.clone());
        }
        let numerals = program.terms.iter().filter_map(|term| match term {
            Term::Numeral(n) => Some(n.to_i64().map_or(100, |n| n.min(100))),
            _ => None,
        });
        let all = program.terms.iter().filter_map(|term| match term {
            Term::Numeral(n) | Term::Succ(_, n) => Some(n),
            _ => None,
        });
        analysis.greatest = all.chain(everywhere.last()).max().cloned().unwrap_or(Num::ONE);
        let greatest = numerals.fold(analysis.largest, i64::max) as usize;
        analysis.value_states = (8 * greatest * greatest + program.terms.len()).clamp(300, 1_500);
        analysis.depths = [pattern_depth(program), depths.into_iter().flatten().max().unwrap_or(0)];
        Ok(analysis)
    }

    pub fn def(&self, group: GroupId) -> &DefSummary {
        &self.defs[self.def_of[group as usize]]
    }

    pub fn def_number(&self, group: GroupId) -> usize {
        self.def_of[group as usize]
    }

    /// The def that a group is, or is inside.
    pub fn written_def(&self, group: GroupId) -> &'p Def {
        &self.program.defs[self.def_of[group as usize]]
    }

    /// How many constructors deep a strategy follows the shapes of values.
    pub fn shape_depth(&self, strategy: Strategy) -> usize {
        let [patterns, constants] = self.depths;
        match strategy.grain {
            Grain::Core | Grain::Sizes => 0,
            Grain::Shapes => patterns.clamp(2, 4),
            Grain::Values => (patterns.max(constants) + 1).clamp(3, 10),
        }
    }

    /// Whether the term is risky whatever its parts are. `own` is its def's group.
    fn is_risky(&self, program: &Program, term: &Term, own: GroupId) -> bool {
        match term {
            Term::Recur(_) => true,
            Term::Name(named) if named.0 < own => self.def(named.0).partial,
            Term::Name(named) => {
                program.group(named.0).recursive || self.risky[program.member(*named).body as usize]
            }
            Term::Apply(head, _) => callee(program, *head).is_none(),
            _ => false,
        }
    }

    fn note(
        &mut self,
        program: &Program,
        term: &Term,
        summary: &mut DefSummary,
        cuts: &mut Vec<Num>,
    ) -> Limited<()> {
        match term {
            Term::Var(var) => self.mentions[*var as usize] += 1,
            Term::Choice(_) | Term::Uniform(_) => summary.random = true,
            Term::Apply(head, _) if callee(program, *head).is_none() => summary.random = true,
            Term::Name(named) => {
                let number = self.def_number(named.0);
                if let Some(callee) = self.defs.get(number) {
                    summary.mentioned.push(number);
                    summary.height = summary.height.max(callee.height + 1);
                    summary.integer = summary.integer.or(callee.integer);
                    summary.random |= callee.random;
                    summary.higher_order |= callee.higher_order;
                }
            }
            Term::Operate(op, left, right) if is_comparison(*op) => {
                for operand in [left, right] {
                    if let Term::Numeral(n) = program.term(*operand) {
                        cuts.extend([n.clone(), n.plus(&Num::ONE)?]);
                    }
                }
            }
            Term::Match(_, arms, _) => {
                let mut patterns: Vec<_> = arms.iter().map(|(pattern, _)| *pattern).collect();
                while let Some(pattern) = patterns.pop() {
                    match program.pattern(pattern) {
                        Pattern::Construct(_, fields) => patterns.extend(fields),
                        _ => pattern_cuts(program, pattern, cuts)?,
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn sorted(mut cuts: Vec<Num>) -> Rc<Vec<Num>> {
    cuts.retain(|cut| !cut.is_zero());
    cuts.sort();
    cuts.dedup();
    Rc::new(cuts)
}

fn pattern_depth(program: &Program) -> usize {
    let mut depths: Vec<usize> = Vec::with_capacity(program.patterns.len());
    for pattern in &program.patterns {
        depths.push(match pattern {
            Pattern::Construct(_, fields) => {
                1 + fields.iter().map(|field| depths[*field as usize]).max().unwrap_or(0)
            }
            _ => 0,
        });
    }
    depths.into_iter().max().unwrap_or(0)
}

/// Whether a sig's type leaves out some arguments.
fn has_precondition(ty: Ty, in_argument: bool, types: &Types) -> bool {
    let ty = types.get(ty);
    let narrows = match &*ty {
        Type::Shape(ctor, _) => !types.ctor(*ctor).name.is_empty(),
        Type::Arrow(_, law) => law.len() > 1 || law.iter().any(|(_, to)| types.ceiling(*to) > 0),
        other => other.size().is_some_and(|size| size.as_constant().is_some()),
    };
    let is_arrow = matches!(*ty, Type::Arrow(..));
    (in_argument && narrows)
        || ty
            .parts()
            .into_iter()
            .enumerate()
            .any(|(n, part)| has_precondition(part, in_argument || (is_arrow && n == 0), types))
}
