//! For each side condition of the extensions, a false claim and the best forgery of its proof.

use crate::verdict::*;

const COIN: &str = "{ 1/2 -> True | 1/2 -> False }";
/// After a coin: stop on `True`, call on `False`.
const ON_COIN: &str = "case(_, _), case(_, skip, _)";

#[test]
fn work_before_argument() {
    let text = "def f x = let g = f x in fun n -> match n { 0 -> 0 | S m -> g m }";
    let body = "let(rec[i-1], lam[Nat^(i+1)]) with sure(i+1)";
    claimed(text, &format!("f[i](a, Nat^(i+1)) -> Nat = {body}"), PARAMETERS);
    claimed(text, &format!("f[i](a) -> Nat^(i+1) -> Nat = {body}"), ANCHORED);
}

#[test]
fn returned_function_loops() {
    let text = "def f n = 0; fun x -> f n x";
    claimed(text, "f(a) -> b -> b = let(_, lam[b]) with mean(1) 0[]", ALL_CUT);
    claimed(text, "f(a) -> &{} = let(_, meet())", CHOICE);
}

#[test]
fn function_in_tuple() {
    let text = "private def f p = match p { (g, n) -> match g 0 {
        0 -> 0 | S m -> f (fun k -> match g (S k) { 0 -> 0 | S j -> j }, m) } }";
    claimed(text, "f[i]((!{Nat -> Nat^(i+1)}, Nat^(i+1))) -> Nat = meet()", UNDER_ARROW);
}

#[test]
fn restart_from_zero() {
    let text = "def f n = f 0";
    claimed(text, "f[i](Nat^(i+2)) -> a = rec[i-1](zero[i+1]) with sure(i+1)", ANCHORED);
    claimed(text, "f[i](Nat^(i+1)) -> a = rec[i-1](zero[i]) with sure(i+1)", NUMERAL);
    claimed(text, "f[i](Nat^i) -> a = rec[1](zero[1]) with sure(i)", SURE);
}

#[test]
fn eager_helper() {
    let text = "private def prime k = let r = k 0 in fun n -> r  def f n = let u = prime f in 0";
    let lemma =
        "prime[i](Nat^(i+1) -> Nat) -> Nat^(i+1) -> Nat = let(app(_, zero[i+1]), lam[Nat^(i+1)])";
    claimed(text, &format!("{lemma}; claim#0"), UNDER_ARROW);
    let unfolded = "unfold[Nat^i -> Nat]{let(app(_, zero[i]), lam[Nat^i])}(lam[Nat^i](rec[i-1]))";
    claimed(text, &format!("f[i](Nat^(i+1)) -> Nat = let({unfolded}, _) with walk(0: 1)"), NUMERAL);
}

#[test]
fn constant_helper() {
    let text = "private def z n = 0  def f n = f (z n)";
    let caller = "f[i](Nat^(i+1)) -> a = let(cite[i-1](_ : Nat), rec[i-1]) with walk(0: 1)";
    claimed(text, &format!("z[i](Nat) -> Nat^(i+1) = zero[i+1]; {caller}"), ANCHORED);
    claimed(text, &format!("z[i](Nat^(i+1)) -> Nat^(i+1) = zero[i+1]; {caller}"), ARGUMENT);
}

#[test]
fn correlated_result() {
    let text = "def f n = let done = (f n; True) (+) False in if done then 0 else f n";
    claimed(text, &format!("f(a) -> Nat = let(_, {ON_COIN}) with mean(1) 0[1]"), MEAN);
    // With a coin of its own, the same weights make a critical branching process.
    let text = "def f n = (f n (+) 0); if flip 1/2 then 0 else f n";
    claimed(text, &format!("f(a) -> Nat = let(_, let(_, {ON_COIN})) with mean(1) 0[1, 0]"), OK);
}

#[test]
fn correlated_closure() {
    let text = "def f n = h (fun u -> (f 0; True) (+) False) and h g = if g 0 then 0 else f 0";
    let states =
        format!("f(Nat) -> Nat = rec.1(lam[Nat]) and h(Nat -> {COIN}) -> Nat = let(_, {ON_COIN})");
    claimed(text, &format!("{states} with mean(2, 1) 1[0] 0[1]"), MEAN);
}

#[test]
fn correlated_pair() {
    let text = "def f n = let (g, b) = (fun u -> f 0, True) (+) (fun u -> 0, False) in
        g 0; if b then 0 else f 0";
    let pairs = "choice(build(lam[Nat], _), build(lam[Nat], _))";
    let uses = "case(_, let(_, case(_, _))), case(_, let(_, case(_, skip, _)))";
    claimed(text, &format!("f(Nat) -> Nat = let({pairs}, {uses}) with mean(1) 0[1, 0]"), MEAN);
}

#[test]
fn correlated_through_a_helper() {
    let text = "private def run g = g 0
        def f n = if run (fun u -> (f 0; True) (+) False) then 0 else f 0";
    let caller = format!("f(Nat) -> Nat = let(cite(lam[Nat]), {ON_COIN}) with mean(1) 0[1, 0]");
    claimed(text, &format!("run(Nat -> {COIN}) -> {COIN} = _; {caller}"), MEAN);
}

#[test]
fn an_impossible_call_does_not_pay_for_a_real_one() {
    let text = "def f n = (f; 0) (+) f (S n)";
    let body = "choice(let(lam[Nat^(i-8)](rec[i-9]), _), rec[i+1])";
    let state = format!("f[i](Nat^(i+1)) -> Nat = {body}");
    claimed(text, &format!("{state} with mean(i) 0[0]"), NON_NEGATIVE);
    claimed(text, &format!("{state} with walk(0: 1/2, 2: 1/2)"), STEP_DOWN);
}

#[test]
fn closure_run_thrice() {
    let text = "private def thrice g = g 0; g 0; g 0  def f n = 0 (+) thrice (fun u -> f n)";
    let caller = |closure| format!("f(a) -> Nat = choice(_, cite({closure})) with mean(1) 0[0]");
    claimed(text, &format!("thrice(Nat -> Nat) -> Nat = _; {}", caller("lam[Nat]")), TWICE);
    let call = "app(_ : Nat -> Nat, _)";
    let lemma = format!("thrice(!{{Nat -> Nat}}) -> Nat = let({call}, let({call}, {call}))");
    claimed(text, &format!("{lemma}; {}", caller("reuse(lam[Nat])")), REUSED_CALL);
    claimed(text, &format!("{lemma}; {}", caller("lam[Nat] : !{Nat -> Nat}")), FORM);
    claimed(text, &format!("{lemma}; {}", caller("reuse() : !{Nat -> Nat}")), CHOICE);
}

#[test]
fn boxed_closure() {
    let def = "open b = match b { Wrap g -> g 0 }
        def f n = 0 (+) (let b = Wrap (fun u -> f n) in open b; open b; open b)";
    let boxed = "Box (Nat -> Nat)";
    let caller = format!("f(a) -> Nat = choice(_, let(build(lam[Nat]) : {boxed}, _))");
    derived(def, &format!("open({boxed}) -> Nat = _; {caller} with mean(1) 0[0]"), TWICE);
}

#[test]
fn a_type_variable_does_not_stand_for_a_closure() {
    let def = "copy x = (x, x) private def f n = copy f; 0";
    derived(def, "copy(a) -> (a, a) = _; f(Nat) -> Nat = let(cite(lam[Nat] : a), _)", FORM);
}

#[test]
fn callback_runs_thrice() {
    let text = "def f k = 0 (+) k (fun u -> f k)";
    let proof = |handed: &str, closure: &str| {
        let k = format!("{handed} -> Nat");
        format!("f(!{{{k}}}) -> Nat = choice(_, app(_ : {k}, {closure})) with mean(1) 0[0]")
    };
    claimed(text, &proof("(a -> Nat)", "lam[a]"), FORM);
    claimed(text, &proof("!{a -> Nat}", "reuse(lam[a])"), REUSED_CALL);
}

#[test]
fn unguarded_subtraction() {
    let proof = "f[i](Nat^(i+1)) -> a = let(op(_, lit), rec[i-1](_ : Nat^i)) with sure(i+1)";
    claimed("def f n = f (n - 1)", proof, SIZE);
}

#[test]
fn a_divisor_may_be_zero() {
    let text = "def f n m = f n (n % m)";
    let proof = "f[i](Nat, Nat^(i+1)) -> a = let(_, rec[i-1](_, _ : Nat^i)) with sure(i+1)";
    claimed(text, proof, SIZE);
}

#[test]
fn never_accepts() {
    let proof = "f(a) -> Nat = let(uniform at 6(lit), _, _) with mean(1) 0[1]";
    claimed("def f n = let x = uniform 6 in if x > 5 then x else f n", proof, CUTS);
}

#[test]
fn false_law() {
    let text = "sig f : { 1/3 -> 0 | 1/3 -> 1 | 1/3 -> 2 } def f = uniform 4 % 3";
    let body = format!("let(uniform at 1 2 3(lit){})", ", op(_, lit)".repeat(4));
    let proof = format!("f() -> {{ 1/2 -> 0 | 1/4 -> 1 | 1/4 -> 2 }} = {body}; claim#0 by 0 1 2");
    claimed(text, &proof, ROOM);
}

#[test]
fn a_law_is_checked_as_a_fixed_point() {
    let text =
        format!("sig f : a -> {COIN} def f n = choose {{ 1 -> True | 1 -> False | 7 -> f n }}");
    let proof = format!("f(a) -> {COIN} = _ with mean(1) 0[0]");
    claimed(&text, &proof, OK);
    claimed(&text.replace("1 -> True", "2 -> True"), &proof, RESULT);
}

#[test]
fn uniform_generator() {
    let def = "f n = choose { 1 -> Leaf | 2 -> Node (f n) (f n) }";
    let proof = "f(a) -> Tree = _ : Tree with mean(1) 0[0]";
    derived(def, proof, MEAN);
    derived(&def.replace('2', "1"), proof, OK);
}

#[test]
fn a_floor_does_not_help_a_witness() {
    let proof = "f[i](Nat^i[5..]) -> a = rec[6](lit : Nat^6[5..]) with sure(i+1)";
    claimed("def f n = f 5", proof, SURE);
}
