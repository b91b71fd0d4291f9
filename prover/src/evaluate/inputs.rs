//! Small arguments that a claim admits, written as source text.

use mast_syntax::term::{Pattern, Term};
use mast_syntax::types::{CONS, Law, Nat, Ty, Type, Types};
use mast_syntax::{Claim, Num, Size, Source};

const MOST_CALLS: usize = 10;
const DEEPEST: usize = 6;

pub struct Input {
    pub call: String,
    /// A value for each of the sig's size variables at which it admits these arguments.
    pub sizes: Vec<Size>,
    pub result: Law,
}

pub struct Inputs<'a> {
    claim: &'a Claim,
    name: &'a str,
    types: Types,
    /// The small numbers, then those that the def mentions.
    numbers: Vec<i64>,
}

impl<'a> Inputs<'a> {
    pub fn new(source: &'a Source, claim: &'a Claim) -> Inputs<'a> {
        let program = &source.program;
        let def = program.defs.iter().filter(|def| def.group == claim.def.0);
        let mut numbers = vec![1, 2, 0, 3];
        for term in def.flat_map(|def| def.terms.clone()) {
            let mentioned = match program.term(term) {
                Term::Numeral(n) => vec![n],
                Term::Match(_, arms, _) => arms
                    .iter()
                    .filter_map(|(pattern, _)| match program.pattern(*pattern) {
                        Pattern::Numeral(n) => Some(n),
                        _ => None,
                    })
                    .collect(),
                _ => Vec::new(),
            };
            for n in mentioned.into_iter().filter_map(Num::to_i64).filter(|n| *n <= 100) {
                if numbers.len() < MOST_CALLS - 2 && !numbers.contains(&n) {
                    numbers.push(n);
                }
            }
        }
        numbers.extend([5, 8]);
        let name = &program.member(claim.def).name;
        Inputs { claim, name, types: source.types.clone(), numbers }
    }

    /// Distinct calls. In the first ones the arguments are alike; in the last they differ.
    pub fn calls(mut self) -> Vec<Input> {
        let mut calls: Vec<Input> = Vec::new();
        for (round, spread) in (0..self.numbers.len()).map(|n| (n, 0)).chain([(0, 1), (1, 1)]) {
            let input = self.call(round, spread);
            calls.extend(input.filter(|new| calls.iter().all(|known| known.call != new.call)));
        }
        calls
    }

    /// The one with the largest of the small arguments.
    pub fn typical(mut self) -> Option<Input> {
        [3, 1, 0, 2].into_iter().find_map(|round| self.call(round, 0))
    }

    fn call(&mut self, mut round: usize, spread: usize) -> Option<Input> {
        let (mut call, mut result) = (self.name.to_owned(), self.claim.stated.clone());
        let count = result.iter().map(|(_, ty)| self.types.ceiling(*ty)).max()?;
        let mut sizes = vec![Size::constant(Num::ZERO); count as usize];
        while let ([_], Type::Arrow(from, to)) = (&result[..], &*self.types.get(result[0].1)) {
            call += &format!(" {}", self.value(*from, self.numbers[round], DEEPEST, &mut sizes)?);
            (result, round) = (to.clone(), (round + spread) % self.numbers.len());
        }
        Some(Input { call, sizes, result })
    }

    /// Raises `sizes` until `measure` is below `size`, if that can be done simply.
    fn admit(measure: i64, size: &Size, sizes: &mut [Size]) -> Option<()> {
        let measure = Num::int(measure);
        if let Some((v, c)) = size.as_offset() {
            let needed = measure.plus(&Num::ONE).ok()?.minus(c).ok()?;
            let known = sizes[v as usize].as_constant()?.clone();
            sizes[v as usize] = Size::constant(needed.max(known));
        }
        let bound = size.substitute(0, sizes).ok()?;
        bound.as_constant().is_none_or(|bound| measure < *bound).then_some(())
    }

    /// An atom of this type, whose numbers and height are about `scale`.
    fn value(&mut self, ty: Ty, scale: i64, fuel: usize, sizes: &mut [Size]) -> Option<String> {
        mast_syntax::limits::spend(100).ok()?;
        let fuel = fuel.checked_sub(1)?;
        match &*self.types.get(ty) {
            Type::Nat(nat @ Nat(size, ..)) => match nat.as_literal() {
                Some(n) => Some(n.to_string()),
                None => Self::admit(scale, size, sizes).map(|()| scale.to_string()),
            },
            Type::Int | Type::Opaque(_) => Some(scale.to_string()),
            Type::Shape(ctor, fields) => {
                let fields = fields.iter().map(|field| self.value(*field, scale, fuel, sizes));
                let fields = fields.collect::<Option<Vec<_>>>()?;
                Some(match &self.types.ctor(*ctor).name[..] {
                    "" => format!("({})", fields.join(", ")),
                    _ if *ctor == CONS => match fields[1].strip_prefix('[') {
                        Some("]") => format!("[{}]", fields[0]),
                        Some(rest) => format!("[{}, {rest}", fields[0]),
                        None => format!("({} :: {})", fields[0], fields[1]),
                    },
                    name if fields.is_empty() => name.to_owned(),
                    name => format!("({name} {})", fields.join(" ")),
                })
            }
            Type::Data(data, arguments, size) => {
                let height = scale.min(3);
                Self::admit(height, size, sizes)?;
                self.data(*data, arguments, height, scale, fuel, sizes)
            }
            Type::Arrow(_, law) if law.len() == 1 => {
                Some(format!("(fun _ -> {})", self.value(law[0].1, scale, fuel, sizes)?))
            }
            _ => None,
        }
    }

    /// A value of at most this height, and of just that height if the type has one.
    fn data(
        &mut self,
        data: u32,
        arguments: &[Ty],
        height: i64,
        scale: i64,
        fuel: usize,
        sizes: &mut [Size],
    ) -> Option<String> {
        let mut ctors = self.types.data(data).ctors.clone();
        let turn = scale as usize % ctors.len();
        ctors.rotate_left(turn);
        let is_leaf = |ctor: &u32| self.types.ctor(*ctor).fields.iter().all(|field| !field.1);
        ctors.retain(|ctor| height > 0 || is_leaf(ctor));
        ctors.sort_by_key(is_leaf);
        ctors.into_iter().take(3).find_map(|ctor| {
            let size = Size::constant(Num::int(height + 1));
            let fields = self.types.fields(ctor, arguments, &size).ok()?;
            let shape = self.types.add(Type::Shape(ctor, fields));
            self.value(shape, (height - 1).max(0), fuel + 2, sizes)
        })
    }
}
