//! Inference: from a source to a certificate, or to the reason for each claim that has none.
//!
//! The program is evaluated on types in place of values, and the trace is the derivation. Nothing
//! here is trusted: the kernel checks each lemma as it is made.

mod attempts;
mod branches;
mod calls;
mod certify;
mod closures;
mod compact;
mod emit;
mod env;
mod failure;
mod goals;
mod guided;
mod join;
mod keys;
mod laws;
mod lemmas;
mod order;
mod recursion;
mod relevance;
mod sketch;
mod split;
mod strategy;
mod survey;
mod terms;
mod tops;
mod widen;

pub use compact::premises;
pub use failure::{CallSite, DrawLimit, Endless, Failure};

use lemmas::{Found, Request, Tests};
use mast_cert::{Certificate, Instance, Proof, Recursion, Step};
use mast_syntax::simple::SimpleTypes;
use mast_syntax::term::{GroupId, Named, Program, TermId};
use mast_syntax::types::{Ty, Type, Types};
use mast_syntax::{Claim, Families, Size, Source, limits};
use mast_verify::kernel::{self, Kernel, Tables, context::Context};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The steps that one attempt at one def may take, and those for each term that it can reach.
const ATTEMPT_WORK: [u64; 2] = [4_000_000, 600];
/// The same for a whole file.
const FILE_WORK: [u64; 2] = [100_000_000, 2_000];
/// A proof that takes more to find would hardly be within the verifier's limit.
const MOST_WORK: u64 = 10 * limits::CHECKING_WORK;

pub struct Proved {
    /// Why the def's own recursions end.
    pub reason: String,
    pub families: Families,
}

pub struct Outcome {
    /// One for each claim of the source.
    pub claims: Vec<Result<Proved, Rc<Failure>>>,
    /// It has a proof for each claim that is proved.
    pub certificate: Certificate,
}

/// What to take back when inference unwinds to a split.
enum Undo {
    Member(usize),
    State(usize),
    Call(usize, usize),
}

struct Prover<'a> {
    program: &'a Program,
    simple: &'a SimpleTypes,
    types: &'a mut Types,
    survey: survey::Survey,
    core_only: bool,
    attempt_work: u64,
    nat: Ty,
    never: Ty,
    recursive_data: Vec<bool>,
    contents: Vec<tops::Contents>,
    relevances: FxHashMap<(usize, relevance::Interest), Rc<relevance::Relevance>>,

    closures: Vec<closures::Closure>,
    /// The λs that a core proof types for every argument.
    general_closures: FxHashSet<TermId>,
    /// The final types of a coin's outcomes, where two closures end up with one type. The kernel
    /// merges those, so inference must know in advance.
    foreseen: FxHashMap<(TermId, strategy::Strategy), Vec<Ty>>,
    recursions: Vec<recursion::Recursion>,
    trail: Vec<Undo>,

    steps: Vec<Step>,
    lemmas: Vec<Recursion>,
    tests: Vec<Tests>,
    checked: Vec<kernel::Lemma>,
    context: Context,
    /// Until they are compacted, steps name types by their place in `types`.
    identity: Vec<Ty>,
    totals: FxHashMap<(Named, Ty), Found<Instance>>,
    requests: FxHashMap<Request, Found<u32>>,
    /// The defs that only their sigs led to a proof of.
    guided: FxHashSet<GroupId>,
    /// The claims on which the budget ran out. Their users do not spend it again.
    exhausted: FxHashMap<Named, Rc<Failure>>,
}

/// Tries every claim, calling `progress` with the number done. Needs [`limits::with_stack`].
pub fn prove(source: &mut Source, core_only: bool, progress: impl FnMut(usize)) -> Outcome {
    let work = FILE_WORK[0] + FILE_WORK[1] * source.program.terms.len() as u64;
    limits::with_work(work.min(MOST_WORK), || {
        let survey = match survey::Survey::new(source) {
            Ok(survey) => survey,
            Err(limit) => {
                let failure = Rc::new(Failure::Limit(limit));
                return Outcome {
                    claims: source.claims.iter().map(|_| Err(failure.clone())).collect(),
                    certificate: compact::certificate(
                        mast_cert::digest(source),
                        &source.types,
                        Vec::new(),
                        Vec::new(),
                        Vec::new(),
                    ),
                };
            }
        };
        let digest = mast_cert::digest(source);
        let Source { program, types, simple, claims, .. } = source;
        Prover::new(program, simple, types, survey, core_only).prove_all(claims, digest, progress)
    })
}

impl<'a> Prover<'a> {
    fn new(
        program: &'a Program,
        simple: &'a SimpleTypes,
        types: &'a mut Types,
        survey: survey::Survey,
        core_only: bool,
    ) -> Self {
        let has_height =
            |ctor: &u32| types.ctor(*ctor).fields.iter().any(|(_, recursive)| *recursive);
        let mut recursive_data: Vec<bool> =
            types.datas.iter().map(|data| data.ctors.iter().any(has_height)).collect();
        // A type with no recursive field of its own may still count for another's height.
        for (field, _) in
            types.ctors.iter().flat_map(|ctor| &ctor.fields).filter(|(_, recursive)| *recursive)
        {
            if let Type::Data(data, ..) = *types.get(*field) {
                recursive_data[data as usize] = true;
            }
        }
        Prover {
            nat: types.nat(Size::INFINITE),
            never: types.add(Type::Union(Vec::new())),
            program,
            simple,
            types,
            survey,
            core_only,
            recursive_data,
            attempt_work: ATTEMPT_WORK[0],
            contents: Vec::new(),
            relevances: FxHashMap::default(),
            closures: Vec::new(),
            general_closures: FxHashSet::default(),
            foreseen: FxHashMap::default(),
            recursions: Vec::new(),
            trail: Vec::new(),
            steps: Vec::new(),
            lemmas: Vec::new(),
            tests: Vec::new(),
            checked: Vec::new(),
            context: Context::default(),
            identity: Vec::new(),
            totals: FxHashMap::default(),
            requests: FxHashMap::default(),
            guided: FxHashSet::default(),
            exhausted: FxHashMap::default(),
        }
    }

    fn prove_all(
        mut self,
        claims: &[Claim],
        digest: String,
        mut progress: impl FnMut(usize),
    ) -> Outcome {
        let mut proofs = Vec::with_capacity(claims.len());
        for group in claims.chunk_by(|a, b| a.def.0 == b.def.0) {
            proofs.extend(self.prove_group(group));
            progress(proofs.len());
        }
        self.identity.extend((self.identity.len()..self.types.all().len()).map(|n| Ty(n as u32)));
        let reasons = crate::reason::of_lemmas(&self.lemmas, &self.steps);
        let claims: Vec<_> = claims
            .iter()
            .zip(&proofs)
            .map(|(claim, proof)| {
                self.describe(claim, proof.as_ref().map_err(Rc::clone)?, &reasons)
            })
            .collect();
        let proofs = proofs.into_iter().zip(&claims).filter(|(_, claim)| claim.is_ok());
        let proofs = proofs.flat_map(|(proof, _)| proof).collect();
        let certificate = compact::certificate(digest, self.types, self.steps, self.lemmas, proofs);
        Outcome { claims, certificate }
    }

    /// The members of a group share one lemma if they can, and are tried one by one if not.
    fn prove_group(&mut self, claims: &[Claim]) -> Vec<Result<Proof, Rc<Failure>>> {
        const FEW: usize = 32;
        let def = &self.program.defs[self.survey.def_of[claims[0].def.0 as usize]];
        self.attempt_work = ATTEMPT_WORK[0] + ATTEMPT_WORK[1] * u64::from(def.terms.end);
        let goals: Vec<_> = claims.iter().map(|claim| (claim.def, claim.law.clone())).collect();
        let together = (goals.len() > 1).then(|| self.prove_at(&goals));
        let proofs: Vec<_> = match together {
            Some(Ok(proofs)) => proofs.into_iter().map(Ok).collect(),
            Some(Err(failure)) if goals.len() > FEW && !self.core_only => {
                vec![Err(failure); goals.len()]
            }
            _ => goals
                .chunks(1)
                .map(|goal| self.prove_at(goal).map(|mut proofs| proofs.swap_remove(0)))
                .collect(),
        };
        for (claim, proof) in claims.iter().zip(&proofs) {
            if let Err(failure) = proof
                && matches!(failure.root(), Failure::Limit(_))
            {
                self.exhausted.insert(claim.def, failure.clone());
            }
            if claim.sig.is_none() {
                let found = proof.clone().map(|Proof(lemma, instance, _)| (lemma, instance));
                self.totals.insert((claim.def, claim.stated[0].1), found);
            }
        }
        proofs
    }

    fn describe(
        &mut self,
        claim: &Claim,
        proof: &Proof,
        reasons: &[String],
    ) -> Result<Proved, Rc<Failure>> {
        let tables = Tables {
            program: self.program,
            steps: &self.steps,
            types: &self.identity,
            lemmas: &self.checked,
        };
        let families = Kernel::new(tables, self.types, &mut self.context)
            .claim(claim, proof)
            .map_err(|failure| Failure::of_kernel(failure.fault, None))?;
        if self.core_only && families != Families::NONE {
            return Err(Rc::new(Failure::BeyondCore(self.program.member(claim.def).body)));
        }
        Ok(Proved { reason: reasons[proof.0 as usize].clone(), families })
    }

    fn roll_back(&mut self, mark: usize) {
        for undo in self.trail.drain(mark..).rev() {
            match undo {
                Undo::Member(id) => drop(self.closures[id].members.pop()),
                Undo::State(id) => self.recursions[id].pop(),
                Undo::Call(id, state) => {
                    drop(self.recursions[id].states.get_mut(state).map(|state| state.calls.pop()))
                }
            }
        }
    }
}
