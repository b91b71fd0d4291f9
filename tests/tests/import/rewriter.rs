//! Random rewrite systems, and an innermost rewriter that knows nothing of sorts or programs.

use fastrand::Rng;
use mast_prove::evaluate::Probability;
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Variable(usize),
    Apply(usize, Vec<Term>),
    /// A normal form that the rewriter has passed.
    Normal(usize, Vec<Term>),
}

pub struct Symbol {
    pub name: String,
    /// The sorts that guide the generator.
    result: usize,
    pub arguments: Vec<usize>,
}

pub struct Rule {
    pub left: Term,
    rights: Vec<(u32, Term)>,
}

/// The first symbols are the constants of each sort, and those from `first_defined` on have rules.
pub struct System {
    pub symbols: Vec<Symbol>,
    pub first_defined: usize,
    pub rules: Vec<Rule>,
}

impl System {
    pub fn random(rng: &mut Rng) -> System {
        let sorts = rng.usize(1..=3);
        let first_defined = sorts + rng.usize(1..=4);
        let symbols = (0..first_defined + rng.usize(1..=4)).map(|n| {
            let name = format!("{}{n}", if n < first_defined { "K" } else { "f" });
            let (result, arity) =
                if n < sorts { (n, 0) } else { (rng.usize(..sorts), rng.usize(..3)) };
            Symbol { name, result, arguments: (0..arity).map(|_| rng.usize(..sorts)).collect() }
        });
        let mut system = System { symbols: symbols.collect(), first_defined, rules: Vec::new() };
        for symbol in first_defined..system.symbols.len() {
            let mut sorts = Vec::new();
            let left = system.fresh(symbol, &mut sorts);
            system.split(left, &mut sorts, 3, rng);
        }
        rng.shuffle(&mut system.rules);
        system
    }

    /// The symbol applied to new variables, whose sorts are added to `sorts`.
    fn fresh(&self, symbol: usize, sorts: &mut Vec<usize>) -> Term {
        let first = sorts.len();
        sorts.extend(&self.symbols[symbol].arguments);
        Term::Apply(symbol, (first..sorts.len()).map(Term::Variable).collect())
    }

    /// Adds rules for disjoint instances of `left`, at least one and seldom all.
    fn split(&mut self, left: Term, sorts: &mut Vec<usize>, depth: u32, rng: &mut Rng) {
        let variables = left.variables();
        let Some(&variable) = rng.choice(&variables).filter(|_| rng.u32(..=depth) > 0) else {
            let Term::Apply(symbol, _) = left else { unreachable!() };
            let scope: Vec<_> = variables.iter().map(|v| (*v, sorts[*v])).collect();
            let rights = (0..rng.usize(1..=3))
                .map(|_| (rng.u32(1..=3), self.right(self.symbols[symbol].result, &scope, 2, rng)))
                .collect();
            return self.rules.push(Rule { left, rights });
        };
        let rules = self.rules.len();
        for constructor in (0..self.first_defined).rev() {
            if self.symbols[constructor].result == sorts[variable]
                && (self.rules.len() == rules || rng.u32(..4) > 0)
            {
                let instance = BTreeMap::from([(variable, self.fresh(constructor, sorts))]);
                self.split(left.substitute(&instance), sorts, depth - 1, rng);
            }
        }
    }

    fn right(&self, sort: usize, scope: &[(usize, usize)], depth: u32, rng: &mut Rng) -> Term {
        let variables: Vec<_> = scope.iter().filter(|(_, own)| *own == sort).collect();
        if let Some((variable, _)) = rng.choice(variables).filter(|_| rng.u32(..=depth) == 0) {
            return Term::Variable(*variable);
        }
        let fits =
            |symbol: &Symbol| symbol.result == sort && (depth > 0 || symbol.arguments.is_empty());
        let symbols: Vec<_> = (0..self.symbols.len()).filter(|n| fits(&self.symbols[*n])).collect();
        let symbol = rng.choice(symbols).unwrap();
        let arguments = self.symbols[symbol].arguments.iter();
        Term::Apply(
            symbol,
            arguments.map(|sort| self.right(*sort, scope, depth - 1, rng)).collect(),
        )
    }

    /// A normal form that may hold stuck calls, and has the wrong sort in places.
    pub fn normal_form(&self, sort: usize, depth: u32, rng: &mut Rng) -> Term {
        loop {
            let symbol = rng.usize(..self.symbols.len());
            let Symbol { result, arguments, .. } = &self.symbols[symbol];
            if (*result == sort || rng.u32(..8) == 0) && (depth > 0 || arguments.is_empty()) {
                let arguments =
                    arguments.iter().map(|sort| self.normal_form(*sort, depth - 1, rng));
                let term = Term::Normal(symbol, arguments.collect());
                if self.matching(&term).is_none() {
                    return term;
                }
            }
        }
    }

    /// A linear pattern that takes no notice of sorts.
    pub fn pattern(&self, symbol: usize, next: &mut usize, depth: u32, rng: &mut Rng) -> Term {
        let argument = |_| {
            *next += 1;
            match rng.u32(..=depth) {
                0 => Term::Variable(*next),
                _ => self.pattern(rng.usize(..self.first_defined), next, depth - 1, rng),
            }
        };
        Term::Apply(symbol, self.symbols[symbol].arguments.iter().map(argument).collect())
    }

    pub fn add_rule(&mut self, left: Term) {
        self.rules.push(Rule { left, rights: vec![(1, Term::Apply(0, Vec::new()))] });
    }

    pub fn ari(&self) -> String {
        let mut text = String::from("(format PTRS)\n");
        for Symbol { name, arguments, .. } in &self.symbols {
            text += &format!("(fun {name} {})\n", arguments.len());
        }
        for Rule { left, rights } in &self.rules {
            let right = |(weight, right): &_| format!("({} :prob {weight})", self.write(right));
            let rights: Vec<_> = rights.iter().map(right).collect();
            text += &format!("(prule {} ({}))\n", self.write(left), rights.join(" "));
        }
        text
    }

    fn write(&self, term: &Term) -> String {
        match term {
            Term::Variable(n) => format!("x{n}"),
            Term::Apply(symbol, arguments) | Term::Normal(symbol, arguments) => {
                let arguments: String =
                    arguments.iter().map(|a| format!(" {}", self.write(a))).collect();
                let name = &self.symbols[*symbol].name;
                if arguments.is_empty() { name.clone() } else { format!("({name}{arguments})") }
            }
        }
    }

    fn matching(&self, term: &Term) -> Option<(&Rule, BTreeMap<usize, Term>)> {
        self.rules.iter().find_map(|rule| {
            let mut bindings = BTreeMap::new();
            rule.left.matches(term, &mut bindings).then_some((rule, bindings))
        })
    }

    /// Rewrites or passes the leftmost innermost subterm. The cost is counted as a program counts
    /// steps: one for a call, stuck or not, and one for a choice.
    fn step(&self, term: &Term) -> (u64, Vec<(Probability, Term)>) {
        let Term::Apply(symbol, arguments) = term else { unreachable!() };
        if let Some(at) = arguments.iter().position(|a| matches!(a, Term::Apply(..))) {
            let (cost, reducts) = self.step(&arguments[at]);
            let plug = |(p, reduct)| {
                let mut arguments = arguments.clone();
                arguments[at] = reduct;
                (p, Term::Apply(*symbol, arguments))
            };
            return (cost, reducts.into_iter().map(plug).collect());
        }
        let Some((Rule { rights, .. }, bindings)) = self.matching(term) else {
            let passed = Term::Normal(*symbol, arguments.clone());
            return ((*symbol >= self.first_defined).into(), vec![(ratio(1, 1), passed)]);
        };
        let total = rights.iter().map(|(weight, _)| weight).sum();
        let reduct =
            |(weight, right): &(u32, Term)| (ratio(*weight, total), right.substitute(&bindings));
        (1 + u64::from(rights.len() > 1), rights.iter().map(reduct).collect())
    }

    /// The normal forms that are reached at a cost of at most `budget`.
    pub fn normal_forms(&self, start: Term, budget: u64) -> Vec<(Term, Probability)> {
        let (mut running, mut reached) = (vec![(start, ratio(1, 1), 0)], Vec::new());
        while let Some((term, p, spent)) = running.pop() {
            if matches!(term, Term::Normal(..)) {
                reached.push((term, p));
                continue;
            }
            let (cost, reducts) = self.step(&term);
            if spent + cost <= budget {
                running.extend(reducts.into_iter().map(|(q, next)| (next, &p * q, spent + cost)));
            }
        }
        reached
    }
}

pub fn ratio(top: u32, bottom: u32) -> Probability {
    Probability::new(top.into(), bottom.into())
}

impl Term {
    fn variables(&self) -> Vec<usize> {
        match self {
            Term::Variable(n) => vec![*n],
            Term::Apply(_, parts) | Term::Normal(_, parts) => {
                parts.iter().flat_map(Term::variables).collect()
            }
        }
    }

    fn substitute(&self, bindings: &BTreeMap<usize, Term>) -> Term {
        match self {
            Term::Variable(n) => bindings.get(n).unwrap_or(self).clone(),
            Term::Apply(symbol, parts) => {
                Term::Apply(*symbol, parts.iter().map(|part| part.substitute(bindings)).collect())
            }
            Term::Normal(..) => self.clone(),
        }
    }

    /// For linear terms with no variable in common, whether they unify. If `other` is ground,
    /// that is whether it is an instance of this one.
    pub fn matches(&self, other: &Term, bindings: &mut BTreeMap<usize, Term>) -> bool {
        match (self, other) {
            (Term::Variable(n), _) => bindings.insert(*n, other.clone()).is_none(),
            (_, Term::Variable(_)) => true,
            (
                Term::Apply(f, own) | Term::Normal(f, own),
                Term::Apply(g, its) | Term::Normal(g, its),
            ) => f == g && own.iter().zip(its).all(|(a, b)| a.matches(b, bindings)),
        }
    }
}
