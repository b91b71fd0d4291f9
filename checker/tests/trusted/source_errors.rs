//! Each error in a source, with the text that it points to, marked `«so»`.

#[track_caller]
pub fn refused(table: &[(&str, &str)]) {
    for (marked, message) in table {
        let text = marked.replace(['«', '»'], "");
        let Err(error) = mast_syntax::read(&text) else { panic!("accepted: {marked}") };
        let (start, end) = (error.span.start, error.span.end);
        let found = format!("{}«{}»{}", &text[..start], &text[start..end], &text[end..]);
        assert_eq!((&found[..], &error.message[..]), (*marked, *message));
    }
}

#[test]
fn characters() {
    refused(&[
        ("def f = «$»", "unexpected character `$` (U+0024)"),
        ("def f = 1 «&» 2", "unexpected character `&` (U+0026)"),
        ("d«\0»e", "unexpected NUL byte; UTF-16 needs a byte-order mark"),
        ("def f = «\u{FFFD}»", "bytes outside a comment are not valid UTF-8 or UTF-16"),
    ]);
}

#[test]
fn grammar() {
    refused(&[
        ("«f» = 0", "expected `def`, `sig` or `data`, found `f`"),
        ("private «sig» f : Nat", "expected `def`, found `sig`"),
        ("def «F» = 0", "expected a name, found `F`"),
        ("def «of» = 0", "expected a name, found `of`"),
        ("def «λ»x = 0", "expected a name, found `\\`"),
        ("def f «0» = 0", "expected `=`, found `0`"),
        ("def f =«» -- nothing", "expected an expression, found the end of the file"),
        ("def f = «0.5»", "expected an expression, found `0.5`"),
        ("def f = (0«»", "expected `)`, found the end of the file"),
        ("def f = 0 (+)«»", "expected an expression, found the end of the file"),
        ("def f = match 0 { _ -> 0 «)»", "expected `|` or `}`, found `)`"),
        ("def f = match 0 { «}»", "expected a pattern, found `}`"),
        ("def f = fun «->» 0", "expected a parameter, found `->`"),
        ("def f = \\«(»x). 0", "expected a name, found `(`"),
        ("def f = if True then 0«»", "expected `else`, found the end of the file"),
        ("def f = let x«»", "expected `=`, found the end of the file"),
        ("def f = «case 0 of { 0 -> 0 }»", "`case` has one arm `S -> …` and one arm `0 -> …`"),
        ("def f = 0 < 1 «==» 2", "comparisons do not chain: join them with `&&`"),
        (
            "def f = 0 (+) 1 «(+)» 2",
            "`(+)` does not chain: use `choose { 1 -> a | 1 -> b | 1 -> c }`, or brackets",
        ),
        ("data «t» = A", "expected a type name, with a capital, found `t`"),
        ("data T = «a»", "expected a constructor, with a capital, found `a`"),
        ("sig «:» Nat", "expected the name of a def, found `:`"),
        ("sig f : «->»", "expected a type, found `->`"),
        ("sig f : Nat^«I»", "expected a size, found `I`"),
    ]);
}

#[test]
fn probabilities() {
    refused(&[
        ("def f = flip «0»", "a probability or weight must be above 0"),
        ("def f = flip «1/0»", "the denominator is 0"),
        ("def f = flip «1.0»", "a probability must be below 1, not 1"),
        ("def f = 0 (+)[«3/2»] 1", "a probability must be below 1, not 3/2"),
        ("def f p = flip «p»", "expected a probability, such as 1/3 or 0.25, found `p`"),
        (
            "def f = choose «{ 1 -> 0 | 1/3 -> 1 }»",
            "these fractions sum to 4/3, not 1; only whole weights are relative",
        ),
    ]);
}

#[test]
fn scope() {
    let program =
        "`g` is a program: it has no parameter and is not a value, so other defs cannot mention it";
    let not_a_function = "`g` is recursive, so it must be written as a function";
    refused(&[
        ("def f = «g» def g = 0", "unknown name `g`"),
        ("def f x = 0 def g = «x»", "unknown name `x`"),
        ("def f = let g x = «g» x in 0", "unknown name `g`"),
        ("def f = (letrec g = \\x. x); «g»", "unknown name `g`"),
        ("def f = (let rec g x = x in 0); «g»", "unknown name `g`"),
        ("def f = 0 def «f» = 1", "`f` is defined twice"),
        ("def f x = 0 and «f» y = 1", "`f` is defined twice"),
        ("def f (x, «x») = 0", "`x` is bound twice in one pattern"),
        ("def g = 0 (+) 1 def f = «g»", program),
        ("def g = (0, 1 * 2) def f = «g»", program),
        ("def g = (0 (+) 1) + 1 def f = «g»", program),
        ("def g = 1 + uniform 2 def f = «g»", program),
        ("def h = 1 def g = h + h def f = «g»", program),
        ("def g = 0 (+) «g»", not_a_function),
        ("def f x = 0 and «g» = 1", not_a_function),
        ("def f = letrec «g» = 0", not_a_function),
        ("sig f : Nat sig «f» : Nat def f = 0", "`f` has two sigs"),
        ("def f = 0 sig «f» : Nat sig g : Nat", "no def of `f` follows this sig"),
        ("def f = «Leaf»", "unknown constructor `Leaf`"),
        ("def f = «S»", "`S` takes 1 argument, not 0"),
        ("def f x = match x { «True y» -> 0 }", "`True` takes 0 arguments, not 1"),
        ("def f x = «let (0, y) = x in y»", "the patterns do not cover `(1, _)`"),
        ("def f (_, _) «(_, [])» = 0", "the patterns do not cover `(_, (_ :: _))`"),
    ]);
}

#[test]
fn declarations() {
    let sized = "a data declaration may not mention a size or a numeral";
    refused(&[
        ("data «Nat» = A", "the type `Nat` is already defined"),
        ("data «Unit» = A", "the type `Unit` is already defined"),
        ("data T = A and «T» = B", "the type `T` is already defined"),
        ("data T = «S»", "the constructor `S` is already defined"),
        ("data T = «True»", "the constructor `True` is already defined"),
        ("data T a «a» = A", "the parameter `a` is named twice"),
        ("data T a = A and U = B «a»", "unknown type variable `a`"),
        ("data T = A «True»", "unknown type `True`"),
        ("data T = A (List («Nat -> Nat»))", "a data declaration may not mention a function type"),
        ("data T = A «3»", sized),
        ("data T = A «T^2»", sized),
        ("sig f : «List» def f = []", "`List` takes 1 argument, not 0"),
        ("sig f : «Nat a» def f = 0", "`Nat` takes 0 arguments, not 1"),
        ("sig f : «Unit a» def f = ()", "`Unit` takes 0 arguments, not 1"),
        ("sig f : «True a» def f = True", "`True` takes 0 arguments, not 1"),
        ("sig f : «True^1» def f = True", "unknown type `True`"),
        ("sig f : «Unit^1» def f = ()", "`Unit` takes no size"),
        ("sig f : («{ 1 -> 0 }») -> Nat def f x = x", "a law may stand only as a result"),
    ]);
}

#[test]
fn simple_types() {
    for (marked, wanted, found) in [
        ("def f = S «True»", "`Nat`", "`Bool`"),
        ("def f = «()» < 1", "`Nat`", "`Unit`"),
        ("def f = 1 * «(1, 2)»", "`Nat`", "a tuple of 2"),
        ("def f = uniform «[]»", "`Nat`", "`List`"),
        ("def f = «0» 1", "a function", "`Nat`"),
        ("def f = 0 (+) «True»", "`Nat`", "`Bool`"),
        ("def f = 0 :: «[True]»", "`Nat`", "`Bool`"),
        ("def f = if «0» then 1 else 2", "`Bool`", "`Nat`"),
        ("def f = if True then 1 else «()»", "`Nat`", "`Unit`"),
        ("def f = match True { _ -> 0 | «0» -> 0 }", "`Nat`", "`Bool`"),
        ("def f = match True { «S _» -> 0 }", "`Nat`", "`Bool`"),
        ("def f = match [0] { _ -> 0 | [S «()»] -> 0 }", "`Unit`", "`Nat`"),
        ("def f = let g x = x in g 0; g «True»", "`Nat`", "`Bool`"),
        ("def f x = f 0; f «True»", "`Nat`", "`Bool`"),
        ("sig f : «Bool» def f = 0", "`Bool`", "`Nat`"),
        ("sig f : «a -> b» def f x = x", "a type variable", "a type variable"),
        ("sig f : «a -> Nat» def f x = S x", "a type variable", "`Nat`"),
        ("sig f : «{ 1 -> 0 | 1 -> True }» def f = 0", "`Bool`", "`Nat`"),
        ("sig f : «a -> { 1 -> 0 | 1 -> True }» def f x = 0", "`Bool`", "`Nat`"),
    ] {
        refused(&[(marked, &format!("mismatched types: expected {wanted}, found {found}"))]);
    }
    refused(&[("def f x = «x» x", "this would need a type that contains itself")]);
}
