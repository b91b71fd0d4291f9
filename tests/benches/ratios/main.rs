//! `cargo bench`: every speed figure, as a ratio of two things measured in the same run.
//! `cargo bench --bench ratios -- growth` runs one section.

mod measure;

use mast_cert::{Proof, Recursion, Step, symbolic::Symbolic};
use mast_syntax::types::Type;
use mast_tests::{Scratch, shapes, sources};
use measure::{in_turns, median, peak_memory, process, seconds};
use serde::de::DeserializeOwned;
use std::hint::black_box;
use std::path::Path;
use std::{env, fs};

fn main() {
    let words: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if words.first().is_some_and(|word| word == measure::PEAK_MEMORY_FLAG) {
        return measure::print_peak_memory(&words[1..]);
    }
    let sections: [(&str, fn()); 8] = [
        ("start-up", start_up),
        ("programs", own_programs),
        ("decoding", decoding),
        ("growth", growth),
        ("symbolic", symbolic),
        ("failing", failing),
        ("constants", constants),
        ("folders", folders),
    ];
    for (name, section) in sections {
        if words.is_empty() || words.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            section();
        }
    }
}

/// The name and text of each program below a folder, which is absolute or in the checkout.
fn programs(folder: &str) -> Vec<(String, String)> {
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    let paths = sources(folder).into_iter().map(|(path, _)| path);
    paths.map(|path| (name(&path), fs::read_to_string(&path).unwrap())).collect()
}

fn forget(scratch: &Scratch, name: &str) {
    let _ = fs::remove_file(scratch.path(format!("{name}.cert")));
}

fn attempt(scratch: &Scratch, code: i32) -> f64 {
    forget(scratch, "p.mast");
    process(scratch.command("mast-prove", &["p.mast"]), code)
}

/// If not, it prints a row that says so, and the other rows are still measured.
fn is_proved(name: &str, scratch: &Scratch) -> bool {
    let (code, time) = measure::run(&mut scratch.command("mast-prove", &["p.mast"]));
    if code != Some(0) {
        println!("| {name} | not proved, after {time:.1} s |");
    }
    code == Some(0)
}

fn verify(scratch: &Scratch) -> f64 {
    process(scratch.command("mast-verify", &["p.mast"]), 0)
}

/// Prints the median and the worst time to prove a program, or to give up on it.
fn against_a_bare_start(programs: Vec<(String, String)>, targets: [u32; 2]) {
    let (mut ratios, mut times, mut proved) = (Vec::new(), Vec::new(), 0);
    for (name, text) in programs {
        let scratch = Scratch::with("p.mast", text);
        let (code, _) = measure::run(&mut scratch.command("mast-prove", &["p.mast"]));
        let code = code.unwrap_or_else(|| panic!("a signal ends the prover on {name}"));
        let version = || process(scratch.command("mast-prove", &["--version"]), 0);
        let [proving, version] = in_turns(7, [&|| attempt(&scratch, code), &version]);
        ratios.push((proving / version, name));
        times.push(proving);
        proved += usize::from(code == 0);
    }
    let (slowest, name) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)).expect("no program");
    println!("{} programs, {proved} proved, each against `mast-prove --version`:", ratios.len());
    println!(
        "median {:.1} (target {}), or {:.1} ms",
        median(ratios.iter().map(|ratio| ratio.0).collect()),
        targets[0],
        median(times) * 1e3
    );
    println!("slowest {slowest:.1} (target {}), {name}", targets[1]);
}

fn start_up() {
    against_a_bare_start(programs("corpus"), [3, 100]);
}

fn own_programs() {
    match env::var("MAST_BENCH_FOLDER") {
        Ok(folder) => against_a_bare_start(programs(&folder), [5, 250]),
        Err(_) => println!("Set `MAST_BENCH_FOLDER` to time the programs in a folder."),
    }
}

/// Decodes as little as ciborium can, with none of the format's checks.
fn decode_into<T: DeserializeOwned>(bytes: &[u8]) -> f64 {
    seconds(|| drop(black_box(ciborium::from_reader::<T, _>(bytes).unwrap())))
}

fn decoding() {
    type First = (String, u64, String, Vec<Type>, Vec<Step>, Vec<Recursion>, Vec<Proof>);
    type Second =
        (String, u64, String, Vec<Type>, Vec<Step>, Vec<Recursion>, Vec<Proof>, Vec<Symbolic>);
    println!(
        "Verifying from files to verdict, against decoding the certificate with ciborium (target 4):\n"
    );
    println!(
        "| shape | length | certificate | verifying | into the format's types | into `ciborium::Value` |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let typing = shapes::SHAPES.map(|shape| (shape, 10_000)).into_iter();
    for ((name, shape), length) in typing.chain(shapes::SYMBOLIC.map(|shape| (shape, 1_000))) {
        let scratch = Scratch::with("p.mast", shape(length));
        if !is_proved(name, &scratch) {
            continue;
        }
        let bytes = scratch.read("p.mast.cert");
        let typed = match mast_cert::decode(&bytes).unwrap().symbolic {
            None => decode_into::<First>,
            Some(_) => decode_into::<Second>,
        };
        let untyped = || decode_into::<ciborium::Value>(&bytes);
        let [verifying, typed, untyped] =
            in_turns(9, [&|| verify(&scratch), &|| typed(&bytes), &untyped]);
        let (size, time) = (bytes.len() as f64 / 1e6, verifying * 1e3);
        println!(
            "| {name} | {length} | {size:.1} MB | {time:.0} ms | {:.1} | {:.1} |",
            verifying / typed,
            verifying / untyped
        );
    }
}

/// Prints a row of what the second program costs over the first.
fn compare(name: &str, programs: [String; 2], rounds: usize) {
    let [small, large] = programs.map(|text| Scratch::with("p.mast", text));
    if !is_proved(name, &small) || !is_proved(name, &large) {
        return;
    }
    let [a, b, c, d] = in_turns(
        rounds,
        [&|| attempt(&small, 0), &|| attempt(&large, 0), &|| verify(&small), &|| verify(&large)],
    );
    let [small, large] = [small, large].map(|scratch| {
        forget(&scratch, "p.mast");
        let [proving, verifying] = ["mast-prove", "mast-verify"]
            .map(|command| peak_memory(&scratch.command(command, &["p.mast"])));
        [proving, verifying, scratch.read("p.mast.cert").len() as f64]
    });
    let [proving, verifying, size] = [0, 1, 2].map(|n| large[n] / small[n]);
    println!(
        "| {name} | {:.1} | {proving:.1} | {:.1} | {verifying:.1} | {size:.1} | {:.0} ms |",
        b / a,
        d / c,
        b * 1e3
    );
}

const COLUMNS: &str = "| prove time | prove memory | verify time | verify memory | certificate | proving the larger |\n| --- | --- | --- | --- | --- | --- | --- |";

fn growth() {
    println!("10,000 against 1,000 (target 13):\n\n| shape {COLUMNS}");
    for (name, shape) in shapes::SHAPES {
        compare(name, [shape(1_000), shape(10_000)], 7);
    }
}

fn symbolic() {
    println!("Symbolic proofs, 1,000 against 100 (target 13):\n\n| shape {COLUMNS}");
    for (name, shape) in shapes::SYMBOLIC {
        compare(name, [shape(100), shape(1_000)], 7);
    }
}

fn failing() {
    println!("Programs that fail, 1,000 against 100 (target 13):\n");
    println!("| shape | time | memory | giving up on the larger |\n| --- | --- | --- | --- |");
    for (name, shape) in shapes::FAILING {
        let [small, large] = [100, 1_000].map(|length| Scratch::with("p.mast", shape(length)));
        let [a, b] = in_turns(7, [&|| attempt(&small, 1), &|| attempt(&large, 1)]);
        let [c, d] = [small, large].map(|it| peak_memory(&it.command("mast-prove", &["p.mast"])));
        println!("| {name} | {:.1} | {:.1} | {:.0} ms |", b / a, d / c, b * 1e3);
    }
}

fn constants() {
    println!("A large constant against a small one:\n\n| program {COLUMNS}");
    compare("a jump of 1,000,000 against 10", [10, 1_000_000].map(shapes::jump), 31);
    compare("`uniform 4294967296` against 256", [256, 1 << 32].map(shapes::word), 31);
}

fn folders() {
    let (scratch, corpus) = (Scratch::default(), programs("corpus"));
    let names: Vec<_> = (0..1_000).map(|n| format!("all/{n:03}.mast")).collect();
    names.iter().zip(corpus.iter().cycle()).for_each(|(name, (_, text))| scratch.write(name, text));
    let run = |command, jobs| process(scratch.command(command, &["--jobs", jobs, "all"]), 0);
    let afresh = |jobs| {
        names.iter().for_each(|name| forget(&scratch, name));
        run("mast-prove", jobs)
    };
    let [one, two] = in_turns(7, [&|| afresh("1"), &|| afresh("2")]);
    println!("1,000 corpus files, one core against two (target 1.7):");
    println!("proving {:.2}, or {:.0} ms on two", one / two, two * 1e3);
    let [one, two, unchanged] = in_turns(
        15,
        [&|| run("mast-verify", "1"), &|| run("mast-verify", "2"), &|| run("mast-prove", "2")],
    );
    println!("verifying {:.2}, or {:.0} ms on two", one / two, two * 1e3);
    let alone = || run("mast-verify", "1");
    let side_by_side = || {
        let start = |_| scratch.command("mast-verify", &["-q", "-j", "1", "all"]).spawn().unwrap();
        seconds(|| [0, 1].map(start).iter_mut().for_each(|child| drop(child.wait())))
    };
    let [alone, both] = in_turns(15, [&alone, &side_by_side]);
    println!(
        "the machine's own ceiling, from two processes side by side: {:.2}",
        2.0 * alone / both
    );
    let [first, second] = ["1", "2"].map(|jobs| scratch.prove(&["--jobs", jobs, "all"]).out);
    assert_eq!(first, second, "the output depends on the number of threads");
    println!(
        "`mast-prove` with nothing changed, against `mast-verify`: {:.2} (target 1.2)",
        unchanged / two
    );
}
