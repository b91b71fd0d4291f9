//! Numbers, sizes and types. Nothing is normalised, so ill-formed ones can be written.

use super::Reader;
use mast_syntax::types::{Law, Nat, Ty, Type, surely};
use mast_syntax::{Form, Num, Size, SizeVar};

impl Reader<'_> {
    pub fn number(&mut self) -> Num {
        let sign = Num::int(if self.eat("-") { -1 } else { 1 });
        let top = Num::from_digits(self.next()).unwrap().times(&sign).unwrap();
        if self.eat("/") { top.over(&self.number()).unwrap() } else { top }
    }

    pub(super) fn variable(&mut self) -> SizeVar {
        "ijkl".find(self.next()).expect("a size variable") as SizeVar
    }

    fn summand(&mut self, sum: &mut Form) {
        if !self.at_digit() && self.peek() != "-" {
            return sum.1.push((self.variable(), Num::ONE));
        }
        let factor = self.number();
        if self.eat("*") {
            sum.1.push((self.variable(), factor));
        } else {
            sum.0 = factor;
        }
    }

    pub fn form(&mut self) -> Form {
        let mut sum = Form::ZERO;
        self.summand(&mut sum);
        while self.eat("+") || self.peek() == "-" {
            self.summand(&mut sum);
        }
        sum
    }

    pub fn size(&mut self) -> Size {
        Size((!self.eat("inf")).then(|| self.form()))
    }

    fn superscript(&mut self) -> Option<Size> {
        self.eat("^").then(|| match self.peek() {
            "(" => self.list("(,)", Self::size).remove(0),
            _ => self.size(),
        })
    }

    pub fn law(&mut self) -> Law {
        if self.peek() != "{" {
            return surely(self.ty());
        }
        self.list("{|}", |reader| {
            let weight = reader.number();
            reader.expect("->");
            (weight, reader.ty())
        })
    }

    pub fn ty(&mut self) -> Ty {
        let from = self.atom();
        if !self.eat("->") {
            return from;
        }
        let arrow = Type::Arrow(from, self.law());
        self.add_type(arrow)
    }

    fn add_type(&mut self, ty: Type) -> Ty {
        self.certificate.types.push(ty);
        Ty(self.certificate.types.len() as u32 - 1)
    }

    fn atom(&mut self) -> Ty {
        let ty = match self.peek() {
            "(" => match &self.list("(,)", Self::ty)[..] {
                [only] => return *only,
                fields => self.tuple(fields),
            },
            "<" => Type::Union(self.list("<|>", Self::ty)),
            _ if self.eat("&") => Type::Meet(self.list("{,}", Self::ty)),
            _ if self.eat("!") => Type::Reusable(self.list("{,}", Self::ty)),
            _ if self.eat("a") => Type::Opaque(0),
            _ if self.eat("b") => Type::Opaque(1),
            _ if self.eat("Unit") => self.tuple(&[]),
            _ if self.eat("Every") => {
                let [low, step, high] = self.list("(,)", Self::number).try_into().unwrap();
                Type::Progression(low, step, high)
            }
            _ if self.eat("Nat") => Type::Nat(self.natural()),
            _ if self.at_digit() => {
                let n = self.number();
                Type::Nat(Nat::range(n.clone(), n).unwrap())
            }
            _ => self.declared(),
        };
        self.add_type(ty)
    }

    /// What follows `Nat`: a size, a range, both or neither.
    pub fn natural(&mut self) -> Nat {
        let size = self.superscript();
        if !self.eat("[") {
            return Nat::below(size.unwrap_or(Size::INFINITE));
        }
        let low = self.number();
        self.expect("..");
        let high = (self.peek() != "]").then(|| self.number());
        self.expect("]");
        match (size, high) {
            (None, Some(high)) => Nat::range(low, high).unwrap(),
            (size, high) => Nat(size.unwrap_or(Size::INFINITE), low, high),
        }
    }

    fn tuple(&self, fields: &[Ty]) -> Type {
        let mut ctors = self.source.types.ctors.iter();
        let ctor = ctors.position(|ctor| ctor.name.is_empty() && ctor.fields.len() == fields.len());
        Type::Shape(ctor.expect("the source has such a tuple") as u32, fields.into())
    }

    fn declared(&mut self) -> Type {
        let types = &self.source.types;
        let name = match self.next() {
            "Nil" => "[]",
            "Cons" => "::",
            name => name,
        };
        if let Some((id, data)) = (0..).zip(&types.datas).find(|(_, data)| data.name == name) {
            let size = self.superscript().unwrap_or(Size::INFINITE);
            return Type::Data(id, (0..data.parameters).map(|_| self.atom()).collect(), size);
        }
        let found = (0..).zip(&types.ctors).find(|(_, ctor)| ctor.name == name);
        let (id, ctor) = found.unwrap_or_else(|| panic!("no type is called `{name}`"));
        Type::Shape(id, ctor.fields.iter().map(|_| self.atom()).collect())
    }
}
