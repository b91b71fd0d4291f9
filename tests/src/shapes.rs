//! Programs of any length, in the shapes whose growth is measured.

/// A name, and the program of that shape at a given length.
pub type Shape = (&'static str, fn(usize) -> String);

pub const SHAPES: [Shape; 9] = [
    ("defs, each using the one before", defs),
    ("walks, each using the one before", walks),
    ("helpers, each bounding the next", helpers),
    ("lets, each flipping a coin", lets),
    ("lets inside a retry loop", lets_in_loop),
    ("arms of one choose", arms),
    ("Markov chain of mutual defs", chain_of_defs),
    ("Markov chain in one match", chain_in_match),
    ("critical ring of mutual defs", ring),
];

/// No typing rule proves these.
pub const SYMBOLIC: [Shape; 5] = [
    ("loops up to a bound, each using the one before", loops),
    ("rejection samplers, each using the one before", samplers),
    ("bounds on calls, one for each def", bounds),
    ("arms of one choose in a loop up to a bound", arms_in_loop),
    ("rules of a tuned grammar, with its mean", grammar),
];

/// No def of these is sure to end.
pub const FAILING: [Shape; 5] = [
    ("callers, each using the one before", failing_chain),
    ("callers of one def", failing_star),
    ("callers that hand on closures", failing_closures),
    ("defs that each fail alone", failing_alone),
    ("a ring of mutual defs that grows", failing_ring),
];

fn lines(range: std::ops::Range<usize>, line: impl Fn(usize) -> String) -> String {
    range.map(|n| line(n) + "\n").collect()
}

pub fn defs(count: usize) -> String {
    "def f0 n = n\n".to_owned()
        + &lines(1..count, |n| format!("def f{n} n = f{} n (+) n + 1", n - 1))
}

pub fn walks(count: usize) -> String {
    let walk = |n| {
        format!(
            "def f{n} n = match n {{ 0 -> f{} 2 | S m -> f{n} m (+)[2/3] f{n} (m + 2) }}",
            n - 1
        )
    };
    "def f0 n = n + 0\n".to_owned() + &lines(1..count, walk)
}

/// The last def ends only because no helper grows its argument.
pub fn helpers(count: usize) -> String {
    let chain = lines(1..count, |n| format!("def f{n} n = f{} (n - 1) (+) n", n - 1));
    format!(
        "def f0 n = n / 2\n{chain}def down n = if n == 0 then 0 else down (f{} (n - 1))\n",
        count - 1
    )
}

fn coins(count: usize) -> String {
    lines(1..count + 1, |n| format!("  let x{n} = x{0} (+) x{0} + 1 in", n - 1))
}

pub fn lets(count: usize) -> String {
    format!("def f x0 =\n{}  x{count}\n", coins(count))
}

pub fn lets_in_loop(count: usize) -> String {
    format!("def f x0 =\n{}  if flip 1/2 then x{count} else f x{count}\n", coins(count))
}

/// A walk with a different step in each arm.
pub fn arms(count: usize) -> String {
    let arms = lines(1..count, |n| format!("  | 1 -> walk (m + {n})"));
    let down = count * count;
    format!(
        "def walk n = match n {{ 0 -> 0 | S m -> choose {{\n  | {down} -> walk m\n{arms}}} }}\n"
    )
}

/// Each state steps on or jumps, and only the last can stop.
fn step(n: usize, count: usize, state: impl Fn(usize) -> String) -> String {
    let next = if n + 1 == count { "0".to_owned() } else { state(n + 1) };
    format!("{next} (+) {}", state((n * 7 + 3) % (n + 1)))
}

pub fn chain_of_defs(count: usize) -> String {
    let keyword = |n| if n == 0 { "def" } else { "and" };
    lines(0..count, |n| {
        format!("{} s{n} () = {}", keyword(n), step(n, count, |to| format!("s{to} ()")))
    })
}

pub fn chain_in_match(count: usize) -> String {
    let arms =
        lines(0..count, |n| format!("  | {n} -> {}", step(n, count, |to| format!("go {to}"))));
    format!("def go state = match state {{\n{arms}  | _ -> 0\n}}\n")
}

/// The defs by turns call the next one twice, and with probability 1/2. So no one weight suits
/// them all, and an even count is critical.
pub fn ring(count: usize) -> String {
    lines(0..count, |n| {
        let next = format!("s{} ()", (n + 1) % count);
        let body = if n % 2 == 0 { format!("{next}; {next}") } else { format!("() (+) {next}") };
        format!("{} s{n} () = {body}", if n == 0 { "def" } else { "and" })
    })
}

pub fn loops(count: usize) -> String {
    let up = |n| format!("def f{n} i n = if i < n then f{n} (i + 1) n else f{} 0 n", n - 1);
    "def f0 i n = i + n\n".to_owned() + &lines(1..count, up)
}

pub fn samplers(count: usize) -> String {
    let retry = |n| format!("def f{n} n = if uniform (n + {n}) == 0 then f{} n else f{n} n", n - 1);
    "def f0 n = n + 0\n".to_owned() + &lines(1..count, retry)
}

pub fn bounds(count: usize) -> String {
    lines(0..count, |n| {
        let body = format!("if n == 0 then {n} else f{n} (n - 1) (+) f{n} n");
        format!("private def f{n} n = {body}\n@calls f{n} n <= 2 * n + 1")
    })
}

pub fn arms_in_loop(count: usize) -> String {
    let arms = lines(0..count, |n| format!("  | 1 -> up (i + {n}) n"));
    format!("def up i n = if i >= n then i else choose {{\n{arms}}}\n")
}

const RISING: &str = "def f0 n = if n == 0 then 0 else f0 (n - 1) (+)[1/3] f0 (n + 1)\n";

pub fn failing_chain(count: usize) -> String {
    RISING.to_owned() + &lines(1..count, |n| format!("def f{n} n = f{} n (+) n + 1", n - 1))
}

pub fn failing_star(count: usize) -> String {
    RISING.to_owned() + &lines(1..count, |n| format!("def f{n} n = f0 (n + {n})"))
}

pub fn failing_closures(count: usize) -> String {
    "def f0 g n = f0 g (g n)\n".to_owned()
        + &lines(1..count, |n| format!("def f{n} g n = f{} (fun x -> g x + 1) n", n - 1))
}

pub fn failing_alone(count: usize) -> String {
    lines(0..count, |n| format!("def f{n} n = f{n} (n + 1)"))
}

pub fn failing_ring(count: usize) -> String {
    ring(count | 1)
}

/// A fair walk with a jump of this length.
pub fn jump(length: u64) -> String {
    format!(
        "def walk n = match n {{ 0 -> 0 | S m -> walk (m + {length}) (+)[1/{length}] walk m }}\n"
    )
}

/// A rejection sampler over this many values.
pub fn word(values: u64) -> String {
    format!(
        "def draw () = let x = uniform {values} in if x < {} then x % 10 else draw ()\n",
        values / 10 * 10
    )
}

/// A tuned grammar as the importer writes it: rules in one group, each with an option and a loop.
pub fn grammar(count: usize) -> String {
    let rule = |n: usize| {
        let (next, section) = ((n + 1) % count, n / 10 * 10);
        let arms = format!("3 -> 1 | 2 -> r{next} () + (r{section} () (+) 0) + 1 | 1 -> r{n}'1 ()");
        let keyword = if n == 0 { "private def" } else { "and" };
        let repeat = format!("r0 () + r{n}'1 () (+) 0");
        format!("{keyword} r{n} () = choose {{ {arms} }}\nand r{n}'1 () = {repeat}")
    };
    format!("sig r0 : Unit -> Nat\n{}@mean r0 () <= 2.6\n", lines(0..count, rule))
}
