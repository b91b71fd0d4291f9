use super::*;
use mast_verify::symbolic::{self as kernel, free::FreeVariables};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

fn with_source<T: Send>(text: &str, job: impl FnOnce(&Source) -> T + Send) -> T {
    limits::with_stack(|| job(&mast_syntax::read(text).unwrap())).unwrap()
}

/// The claims that the kernel accepts, from the evidence in the part alone.
fn proved(text: &str) -> Vec<u32> {
    with_source(text, |source| {
        let all: Vec<_> = (0..(source.claims.len() + source.call_claims.len()) as u32).collect();
        let part = prove(source, &all).part;
        let mut evidence = part.4.iter();
        kernel::check(source, &mut FreeVariables::default(), &part, &mut evidence).unwrap();
        assert_eq!(evidence.len(), 0);
        part.3.iter().map(|root| root.0).collect()
    })
}

fn chance(defs: &str) -> Option<f64> {
    let text = format!("private {defs}\n@diverges f ()");
    with_source(&text, |source| bound(source, 0)).map(|chance| f64::of(&chance))
}

#[test]
fn programs_in_every_style_are_recognised() {
    for text in [
        "def f () = 1 (+)[2/3] f () + f ()",
        "def f () () = 1 (+)[2/3] 2 * f () () + (0 (+) f () ())",
        "def f _ = if flip 2/3 then () else (f (); f ())",
        "private def f () = 1 (+) f ()\ndef main = let x = f () in x (+) x + f ()",
        "data T = L Nat | N T T\ndef f () = L (uniform 9) (+) N (f ()) (f ())",
        "def f () = [] (+) (1, True (+) False) :: f ()",
        "def f () = let rec g () = 1 (+) g () + f () in 0 (+) g ()",
    ] {
        assert_eq!(proved(text), [0], "{text}");
    }
}

#[test]
fn other_claims_are_left_out() {
    let text = "def down n = if n == 0 then 0 else down (n - 1)
        def uses_it () = down 3
        def bushy () = 1 (+)[1/3] bushy () + bushy ()
        def fine () = 1 (+) fine ()";
    assert_eq!(proved(text), [3]);
}

#[test]
fn an_exactly_critical_process_ends_and_has_no_finite_mean() {
    let lazy = "def f () = choose { 1 -> 1 | 5 -> g () | 1 -> f () + g () } and g () = f ()";
    assert_eq!(proved(&format!("{lazy}\n@mean f () <= 1000000\n@diverges f ()")), [0, 1]);
    assert_eq!(proved("private def f () = 0 (+) f () + f ()\n@mean f () <= 0"), [0]);
}

#[test]
fn a_process_that_keeps_its_size_for_ever_does_not_end() {
    assert!(proved("def f () = g () + 1 (+) f () and g () = f ()").is_empty());
    assert_eq!(chance("def f () = g () + 1 (+) f () and g () = f ()"), Some(0.0));
}

#[test]
fn the_side_of_1_is_decided_beyond_floating_point() {
    let tree = |odds| format!("def f () = 1 (+)[{odds}] f () + f ()");
    assert_eq!(proved(&tree("0.5000000000000000000000001")), [0]);
    assert!(proved(&tree("0.4999999999999999999999999")).is_empty());
}

#[test]
fn the_exact_mean_is_certified_and_nothing_less() {
    let text = "private def f () = uniform 4 (+)[2/3] f () + 1 + f ()
        @mean f () <= 4\n@mean f () <= 3.999999\n@calls f () <= 3\n@calls f () <= 2.999999";
    assert_eq!(proved(text), [0, 2]);
}

#[test]
fn the_chance_of_ending_is_bounded_closely() {
    for (defs, truth) in [
        ("def f () = 1 (+)[1/3] f () + f ()", 0.5),
        ("def g () = 1 (+)[1/3] g () + g ()\nprivate def f () = g () + g () (+) f ()", 0.25),
        ("def g () = g () + f () and f () = 1 (+)[1/4] g ()", 0.25),
        ("def f () = 1 (+)[0.499999] f () + f ()", 499_999.0 / 500_001.0),
    ] {
        let bound = chance(defs).unwrap();
        assert!(truth <= bound && 1.0 - bound >= 0.99 * (1.0 - truth), "{defs}: {bound}");
    }
    let rare =
        format!("def g () = g () + 1\nprivate def f () = g () (+)[0.{:040}] (0 (+) f ())", 1);
    assert!(chance(&rare).is_some());
}

#[test]
fn a_long_sum_is_proved() {
    let sum = vec!["f ()"; 3000].join(" + ");
    assert_eq!(proved(&format!("def f () = {sum} (+)[1/6000] 1\n@mean f () <= 2")), [0, 1]);
}

#[test]
fn the_functions_at_fault_are_told_from_the_others() {
    let text = "private def word () = 1 (+) word ()
        private def term () = word () (+)[1/100] sum () and sum () = term () (+) sum () + sum ()
        private def stuck () = stuck () + 1
        def main = term () + stuck ()";
    let mut found = with_source(text, |source| {
        let name = |function: &_| source.program.member(*function).name.clone();
        let names = |it: &Culprits| (it.endless, it.functions.iter().map(name).collect::<Vec<_>>());
        culprits(source, 0).iter().map(names).collect::<Vec<_>>()
    });
    found.sort();
    assert_eq!(found, [(false, vec!["sum".into(), "term".into()]), (true, vec!["stuck".into()])]);
}

#[test]
fn a_random_process_is_shown_either_to_end_or_to_diverge() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut below = move |n: u64| random.next_u64() % n;
    let mut counts = [0; 2];
    for _ in 0..400 {
        let (size, mut text) = (1 + below(4), String::from("private def"));
        for def in 0..size {
            let arms = (0..1 + below(3)).map(|_| {
                let calls: String =
                    (0..below(3)).map(|_| format!("f{} () + ", below(size))).collect();
                format!("{} -> {calls}1", 1 + below(2))
            });
            text +=
                &format!(" f{def} () = choose {{ {} }}\nand", arms.collect::<Vec<_>>().join(" | "));
        }
        text += " unused () = 0\n@ends f0 ()\n@diverges f0 ()";
        let [claim] = proved(&text)[..] else { panic!("{text}") };
        counts[claim as usize] += 1;
    }
    assert!(counts.iter().all(|count| *count > 100), "{counts:?}");
}
