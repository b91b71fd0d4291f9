//! Small values of a type as source text, the simplest first, and their combinations.

use mast_syntax::term::{Def, Pattern, Program, Term};
use mast_syntax::types::{CONS, CtorId, NIL, Nat, Ty, Type, Types};
use mast_syntax::{Num, Size, limits};
use std::collections::{BTreeSet, HashMap};

const MOST_CONSTANTS: usize = 8;
const LARGEST_CONSTANT: i64 = 1 << 40;
/// For one constructor.
const MOST_VALUES: usize = 12;
const DEEPEST: usize = 4;
const LONGEST_VALUE: usize = 200;

#[derive(Clone)]
pub struct Value {
    /// An atom.
    pub text: String,
    /// What a precondition sees: a number, or the length of a list.
    pub measure: Option<i64>,
}

pub struct Arguments {
    types: Types,
    /// 0 to 3, and the program's constants with their neighbours, in rising order.
    pub numbers: Vec<i64>,
    known: HashMap<(Ty, usize), Vec<Value>>,
}

/// Places in lists of these lengths: first every combination of their first two, then by rising sum.
pub fn combinations(lengths: &[usize], most: usize) -> Vec<Vec<usize>> {
    let rank = |at: Vec<usize>| (at.iter().any(|it| *it > 1), at.iter().sum::<usize>(), at);
    let (mut found, mut waiting) = (Vec::new(), BTreeSet::new());
    waiting.extend((!lengths.contains(&0)).then(|| rank(vec![0; lengths.len()])));
    while found.len() < most
        && limits::spend(lengths.len().pow(2)).is_ok()
        && let Some((.., at)) = waiting.pop_first()
    {
        for n in (0..at.len()).filter(|n| at[*n] + 1 < lengths[*n]) {
            let mut next = at.clone();
            next[n] += 1;
            waiting.insert(rank(next));
        }
        found.push(at);
    }
    found
}

fn constants(program: &Program, def: &Def) -> Vec<i64> {
    let of_pattern = |(pattern, _): &(u32, u32)| match program.pattern(*pattern) {
        Pattern::Numeral(n) => n.to_i64(),
        _ => None,
    };
    let of_term = |term| match program.term(term) {
        Term::Numeral(n) => n.to_i64().into_iter().collect(),
        Term::Match(_, arms, _) => arms.iter().filter_map(of_pattern).collect(),
        _ => Vec::new(),
    };
    def.terms.clone().flat_map(of_term).collect()
}

fn plain(text: String) -> Value {
    Value { text, measure: None }
}

fn number(n: i64) -> Value {
    Value { text: if n < 0 { format!("({n})") } else { n.to_string() }, measure: Some(n) }
}

impl Arguments {
    /// The constants of the first defs count most.
    pub fn new(program: &Program, types: &Types, defs: &[&Def]) -> Arguments {
        let mut taken = BTreeSet::new();
        for n in defs.iter().flat_map(|def| constants(program, def)) {
            if taken.len() < MOST_CONSTANTS && (3..LARGEST_CONSTANT).contains(&n) {
                taken.insert(n);
            }
        }
        let near = taken.into_iter().flat_map(|n| [n - 1, n, n + 1]);
        let numbers: BTreeSet<i64> = near.chain([0, 1, 2, 3, 10]).collect();
        let numbers = numbers.into_iter().collect();
        Arguments { types: types.clone(), numbers, known: HashMap::new() }
    }

    /// Each is in the type once its size variables are large enough.
    pub fn of(&mut self, ty: Ty) -> Vec<Value> {
        self.values(ty, DEEPEST)
    }

    fn values(&mut self, ty: Ty, depth: usize) -> Vec<Value> {
        if let Some(known) = self.known.get(&(ty, depth)) {
            return known.clone();
        }
        let Some(below) = depth.checked_sub(1).filter(|_| limits::spend(100).is_ok()) else {
            return Vec::new();
        };
        let mut values = match &*self.types.get(ty) {
            Type::Nat(nat) => self.naturals(nat),
            Type::Int => {
                let signed = self.numbers.iter().flat_map(|n| [*n, -n]);
                signed.skip(1).map(number).collect()
            }
            Type::Opaque(_) => vec![plain("0".into()), plain("1".into())],
            Type::Shape(ctor, fields) => self.built(*ctor, fields, below),
            Type::Data(data, arguments, size)
                if size.as_constant().is_none_or(|it| !it.is_zero()) =>
            {
                let mut all = Vec::new();
                for ctor in self.types.data(*data).ctors.clone().into_iter().take(4 * MOST_VALUES) {
                    let Ok(fields) = self.types.fields(ctor, arguments, size) else { continue };
                    let built = self.built(ctor, &fields, below).into_iter().enumerate();
                    all.extend(built.map(|(n, value)| ((n, fields.len()), value)));
                }
                all.sort_by_key(|it| it.0);
                all.into_iter().map(|it| it.1).take(4 * MOST_VALUES).collect()
            }
            Type::Union(members) => members.iter().flat_map(|it| self.values(*it, below)).collect(),
            Type::Reusable(members) if members.len() == 1 => self.values(members[0], depth),
            Type::Arrow(from, law) if law.len() == 1 => self.functions(*from, law[0].1, depth),
            _ => Vec::new(),
        };
        values.retain(|it| it.text.len() <= LONGEST_VALUE);
        self.known.insert((ty, depth), values.clone());
        values
    }

    fn naturals(&self, Nat(size, low, high): &Nat) -> Vec<Value> {
        let last = size.as_constant().and_then(Num::to_i64).map(|it| it - 1);
        let mut all: BTreeSet<i64> = self.numbers.iter().copied().collect();
        all.extend([low.to_i64(), last].into_iter().flatten().filter(|it| *it < LARGEST_CONSTANT));
        let admits = |n: &Num| {
            low <= n
                && high.as_ref().is_none_or(|it| n <= it)
                && size.as_constant().is_none_or(|it| n < it)
        };
        all.into_iter().filter(|n| admits(&Num::int(*n))).map(number).collect()
    }

    fn built(&mut self, ctor: CtorId, fields: &[Ty], depth: usize) -> Vec<Value> {
        // A number or a function in a field makes the value no deeper.
        let is_data = |ty: &Ty| matches!(*self.types.get(*ty), Type::Data(..) | Type::Shape(..));
        let depths: Vec<_> = fields.iter().map(|ty| depth.max(usize::from(!is_data(ty)))).collect();
        let fields: Vec<_> =
            fields.iter().zip(depths).map(|(ty, it)| self.values(*ty, it)).collect();
        let lengths: Vec<_> = fields.iter().map(Vec::len).collect();
        let name = &self.types.ctor(ctor).name[..];
        let build = |at: Vec<usize>| {
            let parts: Vec<&str> =
                fields.iter().zip(&at).map(|(all, n)| &all[*n].text[..]).collect();
            match (ctor, name) {
                (NIL, _) => Value { text: "[]".into(), measure: Some(0) },
                (CONS, _) => {
                    let (between, tail) =
                        (if parts[1] == "[]" { "" } else { ", " }, &parts[1][1..]);
                    let measure = fields[1][at[1]].measure.map(|it| it + 1);
                    Value { text: format!("[{}{between}{tail}", parts[0]), measure }
                }
                (_, "") => plain(format!("({})", parts.join(", "))),
                _ if parts.is_empty() => plain(name.into()),
                _ => plain(format!("({name} {})", parts.join(" "))),
            }
        };
        combinations(&lengths, MOST_VALUES).into_iter().map(build).collect()
    }

    /// The identity, the successor, and constants.
    fn functions(&mut self, from: Ty, to: Ty, depth: usize) -> Vec<Value> {
        let results = self.values(to, depth);
        let mut all: Vec<_> =
            results.iter().take(4).map(|it| format!("(fun _ -> {})", it.text)).collect();
        if from == to {
            all.insert(0, "(fun x -> x)".into());
            if matches!(&*self.types.get(to), Type::Int)
                || *self.types.get(to) == Type::Nat(Nat::below(Size::INFINITE))
            {
                all.insert(1, "(fun x -> x + 1)".into());
            }
        }
        all.into_iter().map(plain).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeros_and_ones_come_first_in_every_combination() {
        let all = combinations(&[5, 5, 5], 200);
        assert!(all[..8].iter().flatten().all(|at| *at < 2));
        assert_eq!(all.iter().collect::<BTreeSet<_>>().len(), 125);
        assert_eq!(combinations(&[], 9), [[0; 0]]);
        assert!(combinations(&[3, 0], 9).is_empty());
    }
}
