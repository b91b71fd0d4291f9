//! What can be read off the program before any inference.

use mast_syntax::limits::Limited;
use mast_syntax::simple::Head;
use mast_syntax::term::{GroupId, Named, Op, Pattern, PatternId, Program, Term, TermId};
use mast_syntax::types::{Nat, Ty, Type, Types};
use mast_syntax::{Num, Source};
use std::rc::Rc;

/// A program with few thresholds shares them among all its defs.
const SHARED_THRESHOLDS: usize = 64;

#[derive(Default)]
pub struct Survey {
    /// The def that each group is, or is inside.
    pub def_of: Vec<usize>,
    pub defs: Vec<DefSurvey>,
    /// For each term, how many terms it holds.
    pub sizes: Vec<u64>,
    /// For each term, whether its termination may depend on values.
    pub risky: Vec<bool>,
    /// For each variable, how often it is mentioned.
    pub mentions: Vec<u32>,
    /// The depth of the deepest pattern, and of the deepest constant of data.
    pub depths: [usize; 2],
    /// The largest numeral in a test or a sig, among those of modest size.
    pub largest: i64,
    /// How many states of exact values are worth trying; small numerals make few.
    pub value_states: usize,
}

#[derive(Default)]
pub struct DefSurvey {
    /// Whether it may fail to end on some arguments.
    pub partial: bool,
    pub random: bool,
    pub higher_order: bool,
    /// Whether one of its recursions returns a function.
    pub returns_function: bool,
    pub has_sig: bool,
    /// Where tests cut the naturals, sorted.
    pub thresholds: Rc<Vec<Num>>,
}

/// The terms directly inside a term.
pub fn parts(term: &Term, mut visit: impl FnMut(TermId)) {
    match term {
        Term::Var(_) | Term::Name(_) | Term::Recur(_) | Term::Numeral(_) => {}
        Term::Succ(part, _)
        | Term::Lambda(_, part)
        | Term::Uniform(part)
        | Term::Convert(_, part) => visit(*part),
        Term::Construct(_, fields) => fields.iter().copied().for_each(visit),
        Term::Apply(head, arguments) => {
            [head].into_iter().chain(arguments).copied().for_each(visit)
        }
        Term::Let(_, first, second) | Term::Operate(_, first, second) => {
            [*first, *second].into_iter().for_each(visit)
        }
        Term::Choice(arms) => arms.iter().for_each(|(_, arm)| visit(*arm)),
        Term::Match(value, arms, _) => {
            [*value].into_iter().chain(arms.iter().map(|(_, arm)| *arm)).for_each(visit)
        }
    }
}

/// The named function that a head applies, if it is one that takes parameters.
pub fn callee(program: &Program, head: TermId) -> Option<Named> {
    match program.term(head) {
        Term::Name(named) | Term::Recur(named) => {
            Some(*named).filter(|named| !program.member(*named).parameters.is_empty())
        }
        _ => None,
    }
}

/// Where a pattern on naturals cuts them.
pub fn pattern_cuts(program: &Program, mut pattern: PatternId, cuts: &mut Vec<Num>) -> Limited<()> {
    let mut offset = Num::ZERO;
    while let Pattern::Succ(inner) = program.pattern(pattern) {
        (pattern, offset) = (*inner, offset.plus(&Num::ONE)?);
    }
    if let Pattern::Numeral(n) = program.pattern(pattern) {
        offset = offset.plus(n)?;
        cuts.push(offset.plus(&Num::ONE)?);
    }
    cuts.push(offset);
    Ok(())
}

impl Survey {
    pub fn new(source: &Source) -> Limited<Survey> {
        let Source { program, types, simple, .. } = source;
        let mut survey = Survey { mentions: vec![0; program.var_spans.len()], ..Survey::default() };
        let mut depths = Vec::with_capacity(program.terms.len());
        let mut everywhere = vec![Num::ONE];
        for (n, def) in program.defs.iter().enumerate() {
            survey.def_of.extend(def.groups.clone().map(|_| n));
            let (mut facts, mut cuts) = (DefSurvey::default(), vec![Num::ONE]);
            for id in def.terms.clone() {
                let term = program.term(id);
                let (mut size, mut risky, mut depth) =
                    (1, survey.is_risky(program, term, def.group), Some(0));
                parts(term, |part| {
                    size += survey.sizes[part as usize];
                    risky |= survey.risky[part as usize];
                    depth = depth.zip(depths[part as usize]).map(|(a, b): (usize, usize)| a.max(b));
                });
                survey.sizes.push(size);
                survey.risky.push(risky);
                depths.push(
                    depth.filter(|_| matches!(term, Term::Construct(..))).map(|depth| depth + 1),
                );
                let is_head = matches!(term, Term::Name(_) | Term::Recur(_));
                facts.higher_order |=
                    !is_head && simple.view(simple.of_term[id as usize]).0 == Head::Arrow;
                survey.note(program, term, &mut facts, &mut cuts)?;
            }
            let mut sigs =
                def.members.iter().filter_map(|(_, sig)| sig.as_ref()).flat_map(|sig| &sig.law);
            let risky = program
                .group(def.group)
                .members
                .iter()
                .any(|member| survey.risky[member.body as usize]);
            facts.partial = risky
                && (def.private || sigs.clone().any(|(_, ty)| has_precondition(*ty, false, types)));
            let recursive =
                def.groups.clone().map(|at| program.group(at)).filter(|it| it.recursive);
            facts.returns_function = recursive
                .flat_map(|group| &group.members)
                .any(|member| simple.view(simple.of_term[member.body as usize]).0 == Head::Arrow);
            facts.has_sig = sigs.next().is_some();
            everywhere.extend(cuts.iter().cloned());
            facts.thresholds = sorted(cuts);
            survey.defs.push(facts);
        }
        for ty in types.all().take(source.written_types) {
            if let Type::Nat(Nat(size, ..)) = ty {
                everywhere.extend(size.as_constant().cloned());
            }
        }
        let everywhere = sorted(everywhere);
        survey.largest =
            everywhere.iter().filter_map(Num::to_i64).filter(|n| *n <= 1024).max().unwrap_or(1);
        if everywhere.len() <= SHARED_THRESHOLDS {
            survey.defs.iter_mut().for_each(|def| def.thresholds = everywhere.clone());
        }
        let numerals = program.terms.iter().filter_map(|term| match term {
            Term::Numeral(n) => Some(n.to_i64().map_or(100, |n| n.min(100))),
            _ => None,
        });
        let greatest = numerals.fold(survey.largest, i64::max) as usize;
        survey.value_states = (8 * greatest * greatest + program.terms.len()).clamp(300, 1_500);
        survey.depths = [pattern_depth(program), depths.into_iter().flatten().max().unwrap_or(0)];
        Ok(survey)
    }

    pub fn def(&self, group: GroupId) -> &DefSurvey {
        &self.defs[self.def_of[group as usize]]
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
        facts: &mut DefSurvey,
        cuts: &mut Vec<Num>,
    ) -> Limited<()> {
        match term {
            Term::Var(var) => self.mentions[*var as usize] += 1,
            Term::Choice(_) | Term::Uniform(_) => facts.random = true,
            Term::Apply(head, _) if callee(program, *head).is_none() => facts.random = true,
            Term::Name(named) => {
                if let Some(callee) = self.defs.get(self.def_of[named.0 as usize]) {
                    facts.random |= callee.random;
                    facts.higher_order |= callee.higher_order;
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

pub fn is_comparison(op: Op) -> bool {
    !matches!(op, Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder)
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
