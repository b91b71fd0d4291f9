//! From the rules of a grammar to the model. Decisions are numbered as Grammarinator numbers them.

use super::Result;
use super::model::{Decision, DecisionId, Def, DefId, Key, Model, Part, Role, Sum};
use super::read::File;
use super::read::tree::{Alternative, Atom, Element, Kind, Name, Place, Repeat, Rule};
use indexmap::IndexSet;
use mast_syntax::limits;
use std::collections::{HashMap, HashSet};

/// Grammarinator's name for the rule that `.` calls.
const ANY_TOKEN: &str = "_dot";

/// The cost of one arm of a `~`, which stands for memory.
const WORK_PER_ARM: usize = 1_000;

pub fn model(files: &[File]) -> Result<Model> {
    let rules = rules_in_force(files)?;
    let mut builder = Builder::new(files, &rules);
    // The lexer comes first, so that the parser's literals can be matched with its rules.
    for lexical in [true, false] {
        for (def, (_, rule)) in rules.iter().enumerate() {
            if rule.name.is_token() == lexical {
                builder.rule(def, rule)?;
            }
        }
    }
    builder.finish()
}

/// Each with the number of its file. An imported rule gives way to an earlier one of its name.
fn rules_in_force(files: &[File]) -> Result<Vec<(usize, &Rule)>> {
    let (mut rules, mut latest) = (Vec::new(), HashMap::new());
    for (number, file) in files.iter().enumerate() {
        for rule in &file.grammar.rules {
            let Name { text, place } = &rule.name;
            match latest.insert(text, (number, place.line)) {
                None => rules.push((number, rule)),
                Some((earlier, line)) if earlier == number => {
                    let message = format!("`{text}` is already defined, on line {line}");
                    return Err(file.error(*place, message));
                }
                Some(_) => {}
            }
        }
    }
    Ok(rules)
}

struct Builder<'a> {
    files: &'a [File],
    model: Model,
    rules: HashMap<&'a str, DefId>,
    declared: HashSet<&'a str>,
    undefined: IndexSet<&'a str>,
    /// What `.` and `~` choose from: the lexer rules, and `None` for each other literal so far.
    tokens: Vec<Option<DefId>>,
    /// Places in `tokens`.
    literals: HashMap<Vec<u32>, usize>,
    /// The def for `.`, and how many tokens there were at its latest use.
    any_token: Option<(DefId, usize)>,
    /// How many alternations, and how many quantifiers, each scope has had.
    counts: HashMap<(String, bool), usize>,
    /// The rule at hand.
    def: DefId,
}

impl<'a> Builder<'a> {
    fn new(files: &'a [File], rules: &[(usize, &'a Rule)]) -> Self {
        let mut model = Model::default();
        for File { path, grammar } in files {
            model.files.push(path.clone());
            grammar.ignored.iter().for_each(|(it, n)| *model.ignored.entry(*it).or_default() += n);
        }
        for (file, Rule { name, .. }) in rules {
            let role = if name.is_token() { Role::Lexer } else { Role::Parser { whole: false } };
            let (name, place) = (name.text.clone(), name.place);
            model.defs.push(Def { name, role, file: *file, place, body: Sum::default() });
        }
        let declared = files.iter().flat_map(|file| &file.grammar.declared);
        Builder {
            files,
            model,
            rules: rules.iter().map(|(_, rule)| &*rule.name.text).zip(0..).collect(),
            declared: declared.map(|name| &*name.text).collect(),
            undefined: IndexSet::new(),
            tokens: Vec::new(),
            literals: HashMap::new(),
            any_token: None,
            counts: HashMap::new(),
            def: 0,
        }
    }

    fn is_lexical(&self) -> bool {
        self.model.defs[self.def].role == Role::Lexer
    }

    fn rule(&mut self, def: DefId, rule: &'a Rule) -> Result<()> {
        self.def = def;
        let mut body = Sum { parts: Vec::new(), tokens: self.is_lexical().into() };
        self.alternatives(&rule.name.text, &rule.alternatives, &mut body)?;
        self.model.defs[def].body = body;
        if self.is_lexical() {
            let literal = sole_literal(&rule.alternatives);
            self.literals.extend(literal.map(|value| (value.to_vec(), self.tokens.len())));
            self.tokens.push(Some(def));
        }
        Ok(())
    }

    fn helper(&mut self, name: String, role: Role, place: Place) -> DefId {
        let file = self.model.defs[self.def].file;
        self.model.defs.push(Def { name, role, file, place, body: Sum::default() });
        self.model.defs.len() - 1
    }

    fn decision(&mut self, scope: &str, quantifier: bool, arms: usize) -> DecisionId {
        let count = self.counts.entry((scope.into(), quantifier)).or_default();
        let key = Key { quantifier, rule: scope.into(), index: *count };
        *count += 1;
        self.model.decisions.push(Decision { key, arms, complement: false });
        self.model.decisions.len() - 1
    }

    fn alternatives(&mut self, scope: &str, all: &'a [Alternative], sum: &mut Sum) -> Result<()> {
        if let [only] = all {
            return only.elements.iter().try_for_each(|element| self.element(scope, element, sum));
        }
        let (decision, mut arms) = (self.decision(scope, false, all.len()), Vec::new());
        for Alternative { elements, label } in all {
            // A labelled alternative is a rule of its own to Grammarinator.
            let inner = label.as_ref().map(|label| format!("{scope}_{}", capitalised(label)));
            let (scope, mut arm) = (inner.as_deref().unwrap_or(scope), Sum::default());
            elements.iter().try_for_each(|element| self.element(scope, element, &mut arm))?;
            arms.push(arm);
        }
        sum.parts.push(Part::Choice(decision, arms));
        Ok(())
    }

    fn element(&mut self, scope: &str, element: &'a Element, sum: &mut Sum) -> Result<()> {
        let Some(repeat) = element.repeat else { return self.atom(scope, element, sum) };
        let (decision, mut body) = (self.decision(scope, true, 2), Sum::default());
        let maybe = |more| Part::Choice(decision, vec![more, Sum::default()]);
        if repeat == Repeat::Optional {
            self.atom(scope, element, &mut body)?;
            sum.parts.push(maybe(body));
            return Ok(());
        }
        let again = self.helper(self.model.defs[self.def].name.clone(), Role::Loop, element.place);
        self.atom(scope, element, &mut body)?;
        if repeat == Repeat::Any {
            body.parts.push(Part::Call(again));
            body = Sum::of(maybe(body));
        } else {
            body.parts.push(maybe(Sum::of(Part::Call(again))));
        }
        self.model.defs[again].body = body;
        sum.parts.push(Part::Call(again));
        Ok(())
    }

    fn atom(&mut self, scope: &str, element: &'a Element, sum: &mut Sum) -> Result<()> {
        match &element.atom {
            Atom::Block(alternatives) => return self.alternatives(scope, alternatives, sum),
            Atom::Reference(name) => return self.reference(name, sum),
            Atom::Character => {}
            Atom::Literal(_) if self.is_lexical() => {}
            Atom::Literal(literal) => {
                self.literal(literal.value.clone());
                sum.tokens += 1;
            }
            Atom::AnyToken => {
                let known = self.any_token.map(|(def, _)| def);
                let def = known.unwrap_or_else(|| {
                    self.helper(ANY_TOKEN.into(), Role::AnyToken, element.place)
                });
                self.any_token = Some((def, self.tokens.len()));
                sum.parts.push(Part::Call(def));
            }
            Atom::OtherToken(excluded) => {
                let left = self.tokens_other_than(excluded);
                return self.one_of(scope, &left, sum);
            }
        }
        Ok(())
    }

    fn reference(&mut self, name: &'a Name, sum: &mut Sum) -> Result<()> {
        let (text, def) = (&*name.text, &mut self.model.defs[self.def]);
        let has_lexer = || self.files.iter().any(|file| file.grammar.kind != Kind::Parser);
        let fail = |message| Err(self.files[def.file].error(name.place, message));
        if text == "EOF" {
            if let Role::Parser { whole } = &mut def.role {
                *whole = true;
            }
        } else if let Some(callee) = self.rules.get(text) {
            sum.parts.push(Part::Call(*callee));
        } else if self.declared.contains(text) {
            sum.tokens += 1;
        } else if def.role == Role::Lexer || !name.is_token() {
            return fail(format!("there is no rule `{text}`"));
        } else if !has_lexer() {
            let advice = "name its lexer with `tokenVocab`, or give that file too";
            return fail(format!(
                "there is no token `{text}`, as this is a parser grammar: {advice}"
            ));
        } else {
            self.undefined.insert(text);
            sum.tokens += 1;
        }
        Ok(())
    }

    /// The literal's place among the tokens.
    fn literal(&mut self, value: Vec<u32>) -> usize {
        *self.literals.entry(value).or_insert_with(|| {
            self.tokens.push(None);
            self.tokens.len() - 1
        })
    }

    fn tokens_other_than(&mut self, excluded: &[Atom]) -> Vec<Option<DefId>> {
        let (mut places, mut rules) = (HashSet::new(), HashSet::<DefId>::new());
        for atom in excluded {
            match atom {
                Atom::Reference(name) => rules.extend(self.rules.get(&*name.text)),
                // Here Grammarinator does not read escapes.
                Atom::Literal(it) => {
                    places.insert(self.literal(it.written.chars().map(u32::from).collect()));
                }
                _ => {}
            }
        }
        let tokens = self.tokens.iter().enumerate().filter(|(place, _)| !places.contains(place));
        tokens
            .map(|(_, rule)| *rule)
            .filter(|it| it.is_none_or(|it| !rules.contains(&it)))
            .collect()
    }

    /// Grammarinator gives this choice the number 0, even if an alternation has that number too.
    fn one_of(&mut self, scope: &str, tokens: &[Option<DefId>], sum: &mut Sum) -> Result<()> {
        limits::spend(WORK_PER_ARM * tokens.len())?;
        match tokens {
            [] => {
                return Err(self
                    .model
                    .error(self.def, "here `.` or `~` leaves no token to choose"));
            }
            [Some(rule)] => sum.parts.push(Part::Call(*rule)),
            [None] => sum.tokens += 1,
            _ => {
                let arm = |token: &Option<DefId>| match token {
                    Some(rule) => Sum::of(Part::Call(*rule)),
                    None => Sum { parts: Vec::new(), tokens: 1 },
                };
                let arms = tokens.iter().map(arm).collect();
                sum.parts.push(Part::Choice(self.model.decisions.len(), arms));
                let key = Key { quantifier: false, rule: scope.into(), index: 0 };
                self.model.decisions.push(Decision { key, arms: tokens.len(), complement: true });
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Model> {
        if let Some((def, count)) = self.any_token {
            let (tokens, mut body) = (self.tokens[..count].to_vec(), Sum::default());
            self.def = def;
            self.one_of(ANY_TOKEN, &tokens, &mut body)?;
            self.model.defs[def].body = body;
        }
        self.model.undefined = self.undefined.into_iter().map(String::from).collect();
        Ok(self.model)
    }
}

fn sole_literal(alternatives: &[Alternative]) -> Option<&[u32]> {
    let [Alternative { elements, .. }] = alternatives else { return None };
    match &elements[..] {
        [Element { atom: Atom::Literal(literal), repeat: None, .. }] => Some(&literal.value),
        [Element { atom: Atom::Block(inner), repeat: None, .. }] => sole_literal(inner),
        _ => None,
    }
}

fn capitalised(label: &str) -> String {
    let mut rest = label.chars();
    rest.next().into_iter().flat_map(char::to_uppercase).chain(rest).collect()
}
