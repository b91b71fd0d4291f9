//! The source as parsed, before names are resolved. Nodes are places in flat tables.

use crate::call_claim::{Promise, Quantity};
use crate::term::Op;
use crate::{Num, Span, linked};
use std::ops::Range;

pub type ExprId = usize;
pub type PatId = usize;
pub type TypeId = usize;

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The constructor name that stands for a tuple of any length, `()` included.
pub const TUPLE: &str = "";

pub enum Expr<'a> {
    Name(&'a str),
    Numeral(Num),
    Construct(&'a str, Vec<ExprId>),
    Function(Vec<PatId>, ExprId),
    Apply(ExprId, Vec<ExprId>),
    Let(PatId, ExprId, ExprId),
    LetFunction(Binding<'a>, ExprId),
    LetRec(Vec<Binding<'a>>, ExprId),
    /// The paper's `letrec f = V`.
    Fix(Binding<'a>),
    Match(ExprId, Vec<(PatId, ExprId)>),
    /// The scrutinee, the function of the predecessor, and the arm for 0.
    Case(ExprId, ExprId, ExprId),
    Choice(Vec<(Num, ExprId)>),
    Operate(Op, ExprId, ExprId),
    Uniform(ExprId),
    Negate(ExprId),
}

pub enum Pat<'a> {
    /// A name, or `_`.
    Bind(&'a str),
    Numeral(Num),
    Construct(&'a str, Vec<PatId>),
}

/// `Σ a·name + c`, or `None` for `inf`.
pub type SizeExpr<'a> = Option<Vec<(Num, Option<&'a str>)>>;

pub enum TypeExpr<'a> {
    Variable(&'a str),
    Numeral(Num),
    /// A data type or a constructor, with its size if one is written.
    Named(&'a str, Option<SizeExpr<'a>>, Vec<TypeId>),
    Arrow(TypeId, TypeId),
    Law(Vec<(Num, TypeId)>),
}

pub struct Binding<'a> {
    pub name: Word<'a>,
    pub parameters: Vec<PatId>,
    pub body: ExprId,
}

pub struct DataDecl<'a> {
    pub name: Word<'a>,
    pub parameters: Vec<Word<'a>>,
    pub ctors: Vec<(Word<'a>, Vec<TypeId>)>,
}

/// What a claim's use of a variable requires of its type.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Natural,
    Number,
    List,
}

pub struct ClaimDecl<'a> {
    pub def: Word<'a>,
    pub arguments: Vec<ExprId>,
    pub call: ExprId,
    /// A variable here, and in the precondition, is a place in `mentions`.
    pub promise: Promise,
    pub precondition: Vec<(Op, Quantity, Quantity)>,
    pub mentions: Vec<(Word<'a>, Role)>,
    pub text: String,
    pub span: Span,
}

pub enum Item<'a> {
    Claim(ClaimDecl<'a>),
    Data(Vec<DataDecl<'a>>),
    Sig(Word<'a>, TypeId),
    Def { private: bool, bindings: Vec<Binding<'a>> },
}

pub struct File<'a> {
    pub path: &'a str,
    pub items: Range<usize>,
    /// Earlier files, each once.
    pub uses: Vec<usize>,
}

/// All the files of a linked text.
#[derive(Default)]
pub struct Tree<'a> {
    pub files: Vec<File<'a>>,
    pub items: Vec<Item<'a>>,
    pub exprs: Vec<(Expr<'a>, Span)>,
    pub pats: Vec<(Pat<'a>, Span)>,
    pub types: Vec<(TypeExpr<'a>, Span)>,
    /// The numerals that were written in quotes, in order.
    pub characters: Vec<ExprId>,
}

impl File<'_> {
    pub fn is_library(&self) -> bool {
        self.path == linked::LIBRARY_PATH
    }
}

impl Tree<'_> {
    pub fn file_of(&self, item: usize) -> usize {
        self.files.partition_point(|file| file.items.end <= item)
    }
}
