//! An abstract machine that runs from one random choice to the next.
//!
//! Every binder is distinct, so each has one register. A closure or a waiting `let` saves the
//! registers that it needs, and puts them back when its turn comes.

mod arithmetic;
mod values;

use super::budget::Meter;
use super::captures::{Captures, Slot};
use super::heap::{Head, Heap, Word};
use super::{Entry, Stop};
use mast_syntax::Num;
use mast_syntax::term::{Named, Program, Term, TermId};
use num_bigint::BigUint;

/// What the values and the stack may take together.
pub const MEMORY_BYTES: u64 = 512 << 20;
/// The rest of a run, when nothing waits.
const NOTHING: Word = Word::ZERO;

#[derive(Clone, Copy)]
pub enum Event {
    Done(Word),
    /// This `Choice` or `Uniform` is due. Its step is counted already.
    Random(TermId),
    Stopped(Stop),
}

/// How a random choice is weighted.
pub enum Odds<'p> {
    Arms(&'p [(Num, TermId)]),
    /// Over the naturals below this, which is positive.
    Uniform(BigUint),
}

/// Where a run goes on.
#[derive(Clone, Copy)]
pub enum Control {
    Evaluate(TermId),
    Return(Word),
}

pub struct Machine<'p> {
    pub program: &'p Program,
    entry: &'p Entry,
    captures: &'p Captures,
    pub heap: Heap,
    /// For each group, the value of its def if that takes no parameter.
    constants: Vec<Word>,
    registers: Vec<Word>,
    /// The `let`s that wait, and the registers that they saved.
    frames: Vec<TermId>,
    saved: Vec<Word>,
    /// The `let`s that wait beneath those, in the heap.
    beneath: Word,
    /// Fields and arguments, while they are gathered.
    operands: Vec<Word>,
    pub steps: u64,
    step_limit: u64,
    /// Of named functions, since the run started.
    pub calls: u64,
    /// Grows with the time spent, over all runs.
    pub meter: Meter<'p>,
}

impl<'p> Machine<'p> {
    pub fn new(
        entry: &'p Entry,
        captures: &'p Captures,
        step_limit: u64,
        meter: Meter<'p>,
    ) -> Self {
        let program = &entry.source.program;
        let mut this = Machine {
            program,
            entry,
            captures,
            heap: Heap::default(),
            constants: vec![Word::default(); program.groups.len()],
            registers: vec![Word::default(); captures.slots()],
            frames: Vec::new(),
            saved: Vec::new(),
            beneath: NOTHING,
            operands: Vec::new(),
            steps: 0,
            step_limit,
            calls: 0,
            meter,
        };
        for def in &program.defs {
            let member = program.member(Named(def.group, 0));
            if member.parameters.is_empty() && program.term(member.body).is_value() {
                this.constants[def.group as usize] = this.value(member.body);
            }
        }
        this
    }

    pub fn start(&mut self) -> Event {
        self.reset(0);
        self.calls = 0;
        self.run(Control::Evaluate(self.program.member(self.entry.def).body))
    }

    fn reset(&mut self, steps: u64) {
        self.frames.clear();
        self.saved.clear();
        (self.beneath, self.steps) = (NOTHING, steps);
    }

    /// The limit on memory or work that is passed, if one is.
    fn exhaustion(&mut self) -> Option<Stop> {
        let stack = 8 * (self.saved.len() + self.frames.len()) as u64;
        if self.heap.bytes + stack > MEMORY_BYTES {
            return Some(Stop::Memory);
        }
        self.meter.is_exhausted().then_some(Stop::Work)
    }

    pub fn run(&mut self, mut control: Control) -> Event {
        loop {
            self.meter.charge(1);
            if self.steps > self.step_limit {
                return Event::Stopped(Stop::Steps);
            }
            if let Some(stop) = self.exhaustion() {
                return Event::Stopped(stop);
            }
            control = match control {
                Control::Return(value) => match self.give(value) {
                    Some(body) => Control::Evaluate(body),
                    None => return Event::Done(value),
                },
                Control::Evaluate(term) => match self.evaluate(term) {
                    Ok(next) => next,
                    Err(event) => return event,
                },
            }
        }
    }

    fn evaluate(&mut self, term: TermId) -> Result<Control, Event> {
        Ok(match self.program.term(term) {
            Term::Let(_, bound, _) => {
                self.frames.push(term);
                let slots = self.captures.of_term(term);
                self.meter.charge(slots.len() as u64 / 4);
                self.saved.extend(slots.iter().map(|slot| self.registers[*slot as usize]));
                Control::Evaluate(*bound)
            }
            Term::Apply(head, arguments) => Control::Evaluate(self.call(*head, arguments)),
            Term::Match(scrutinee, arms, _) => Control::Evaluate(self.select(*scrutinee, arms)),
            Term::Operate(op, left, right) => {
                let (left, right) = (self.value(*left), self.value(*right));
                Control::Return(self.operate(*op, left, right).ok_or(Event::Stopped(Stop::Memory))?)
            }
            Term::Convert(conversion, operand) => {
                let operand = self.value(*operand);
                Control::Return(self.convert(*conversion, operand))
            }
            Term::Choice(_) | Term::Uniform(_) => {
                self.steps += 1;
                let allowed = self.steps <= self.step_limit;
                return Err(if allowed {
                    Event::Random(term)
                } else {
                    Event::Stopped(Stop::Steps)
                });
            }
            _ => Control::Return(self.value(term)),
        })
    }

    /// Enters a function, and returns its body.
    fn call(&mut self, head: TermId, arguments: &[TermId]) -> TermId {
        self.steps += 1;
        let first = self.gather(arguments);
        let (parameters, body) = match *self.program.term(head) {
            ref name @ (Term::Name(named) | Term::Recur(named))
                if !self.program.member(named).parameters.is_empty() =>
            {
                // What a local function captured is in the registers wherever its name is in scope.
                // Only its recursive calls need it saved.
                if let Some(slot) = self.captures.slot(named.0)
                    && self.program.group(named.0).recursive
                {
                    let slots = self.captures.of_group(named.0);
                    if matches!(name, Term::Name(_)) {
                        self.registers[slot as usize] = self.capture(Head::Group, slots, None);
                    } else {
                        self.restore(slots, self.registers[slot as usize]);
                    }
                }
                self.calls += u64::from(!self.entry.programs.contains(&named));
                let member = self.program.member(named);
                (&member.parameters[..], member.body)
            }
            _ => {
                let closure = self.value(head);
                let Head::Closure(lambda) = self.heap.get(closure).0 else {
                    unreachable!("the program is simply typed")
                };
                let Term::Lambda(var, body) = self.program.term(lambda) else {
                    unreachable!("only a λ makes a closure")
                };
                self.restore(self.captures.of_term(lambda), closure);
                (std::slice::from_ref(var), *body)
            }
        };
        for (parameter, argument) in parameters.iter().zip(self.operands.drain(first..)) {
            self.registers[*parameter as usize] = argument;
        }
        body
    }

    /// Hands a value to the `let` that waits for it, and returns that one's body.
    fn give(&mut self, value: Word) -> Option<TermId> {
        let term = match self.frames.pop() {
            Some(term) => {
                let slots = self.captures.of_term(term);
                let saved = self.saved.drain(self.saved.len() - slots.len()..);
                slots
                    .iter()
                    .zip(saved)
                    .for_each(|(slot, word)| self.registers[*slot as usize] = word);
                term
            }
            None => self.wake(self.beneath)?,
        };
        let Term::Let(var, _, body) = self.program.term(term) else {
            unreachable!("only a `let` waits for a value")
        };
        self.registers[*var as usize] = value;
        Some(*body)
    }

    fn capture(&mut self, head: Head, slots: &[Slot], rest: Option<Word>) -> Word {
        let first = self.operands.len();
        self.operands.extend(slots.iter().map(|slot| self.registers[*slot as usize]).chain(rest));
        self.build(head, first)
    }

    fn restore(&mut self, slots: &[Slot], cell: Word) {
        self.meter.charge(slots.len() as u64 / 4);
        for (slot, word) in slots.iter().zip(self.heap.get(cell).1) {
            self.registers[*slot as usize] = *word;
        }
    }

    /// Restores what a `Waiting` cell saved, and returns its term.
    fn wake(&mut self, cell: Word) -> Option<TermId> {
        let (Head::Waiting(term), [.., rest]) = self.heap.get(cell) else { return None };
        self.beneath = *rest;
        self.restore(self.captures.of_term(term), cell);
        Some(term)
    }

    /// The whole state at a random choice, as one word. Equal words have the same future.
    pub fn suspend(&mut self, choice: TermId) -> Word {
        let mut saved = &self.saved[..];
        for term in &self.frames {
            let (own, later) = saved.split_at(self.captures.of_term(*term).len());
            self.beneath = self.heap.add(Head::Waiting(*term), &[own, &[self.beneath]].concat());
            saved = later;
        }
        self.meter.charge(8 * self.frames.len() as u64);
        self.capture(Head::Waiting(choice), self.captures.of_term(choice), Some(self.beneath))
    }

    /// Goes back to a suspended state, and returns its choice.
    pub fn resume(&mut self, state: Word, steps: u64) -> TermId {
        self.reset(steps);
        self.wake(state).expect("a suspended state is a waiting choice")
    }

    pub fn odds(&mut self, choice: TermId) -> Odds<'p> {
        match self.program.term(choice) {
            Term::Choice(arms) => Odds::Arms(arms),
            Term::Uniform(bound) => {
                let bound = self.value(*bound);
                let bound = self.heap.number(bound).into_parts().1;
                self.meter.charge(bound.bits() / 16);
                Odds::Uniform(bound.max(1u8.into()))
            }
            _ => unreachable!("no other term is random"),
        }
    }
}
