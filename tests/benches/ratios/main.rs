//! `cargo bench`: every speed figure, as a ratio of two things measured in the same run.
//! `cargo bench --bench ratios -- growth` runs one section.

mod measure;

use mast_tests::{Scratch, shapes, sources};
use measure::{in_turns, median, peak_memory, process, seconds};
use std::hint::black_box;
use std::path::Path;
use std::{env, fs};

fn main() {
    let words: Vec<String> = env::args().skip(1).filter(|word| word != "--bench").collect();
    if words.first().is_some_and(|word| word == measure::PEAK_MEMORY_FLAG) {
        return measure::print_peak_memory(&words[1..]);
    }
    let sections: [(&str, fn()); 5] = [
        ("start-up", start_up),
        ("decoding", decoding),
        ("growth", growth),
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

/// The name and text of each corpus program.
fn corpus() -> Vec<(String, String)> {
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    sources("corpus").into_iter().map(|(path, text)| (name(&path), text)).collect()
}

fn forget(scratch: &Scratch, name: &str) {
    let _ = fs::remove_file(scratch.path(format!("{name}.cert")));
}

fn prove_afresh(scratch: &Scratch) -> f64 {
    forget(scratch, "p.mast");
    process(scratch.command("mast-prove", &["p.mast"]))
}

fn verify(scratch: &Scratch) -> f64 {
    process(scratch.command("mast-verify", &["p.mast"]))
}

fn start_up() {
    let (mut ratios, mut times) = (Vec::new(), Vec::new());
    for (name, text) in corpus() {
        let scratch = Scratch::with("p.mast", text);
        let version = || process(scratch.command("mast-prove", &["--version"]));
        let [proving, version] = in_turns(15, [&|| prove_afresh(&scratch), &version]);
        ratios.push((proving / version, name));
        times.push(proving);
    }
    let (slowest, name) = ratios.iter().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    println!("Proving each of {} corpus programs, against `mast-prove --version`:", ratios.len());
    println!(
        "median {:.1} (target 3), or {:.1} ms",
        median(ratios.iter().map(|ratio| ratio.0).collect()),
        median(times) * 1e3
    );
    println!("slowest {slowest:.1} (target 100), {name}");
}

fn decoding() {
    println!(
        "Verifying from files to verdict, against decoding the certificate with ciborium (target 4):\n"
    );
    println!(
        "| 10,000 | certificate | verifying | into the format's types | into `ciborium::Value` |"
    );
    println!("| --- | --- | --- | --- | --- |");
    for (name, shape) in shapes::SHAPES {
        let scratch = Scratch::with("p.mast", shape(10_000));
        prove_afresh(&scratch);
        let bytes = scratch.read("p.mast.cert");
        type Fields = (
            String,
            u64,
            String,
            Vec<mast_syntax::types::Type>,
            Vec<mast_cert::Step>,
            Vec<mast_cert::Recursion>,
            Vec<mast_cert::Proof>,
        );
        let typed =
            || seconds(|| drop(black_box(ciborium::from_reader::<Fields, _>(&bytes[..]).unwrap())));
        let untyped = || {
            seconds(|| {
                drop(black_box(ciborium::from_reader::<ciborium::Value, _>(&bytes[..]).unwrap()))
            })
        };
        let [verifying, typed, untyped] = in_turns(9, [&|| verify(&scratch), &typed, &untyped]);
        let (size, time) = (bytes.len() as f64 / 1e6, verifying * 1e3);
        println!(
            "| {name} | {size:.1} MB | {time:.0} ms | {:.1} | {:.1} |",
            verifying / typed,
            verifying / untyped
        );
    }
}

/// Prints a row of what the second program costs over the first.
fn compare(name: &str, programs: [String; 2], rounds: usize) {
    let [small, large] = programs.map(|text| Scratch::with("p.mast", text));
    let [a, b, c, d] = in_turns(
        rounds,
        [&|| prove_afresh(&small), &|| prove_afresh(&large), &|| verify(&small), &|| {
            verify(&large)
        }],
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

fn constants() {
    println!("A large constant against a small one:\n\n| program {COLUMNS}");
    compare("a jump of 1,000,000 against 10", [10, 1_000_000].map(shapes::jump), 31);
    compare("`uniform 4294967296` against 256", [256, 1 << 32].map(shapes::word), 31);
}

fn folders() {
    let (scratch, corpus) = (Scratch::default(), corpus());
    let names: Vec<_> = (0..1_000).map(|n| format!("all/{n:03}.mast")).collect();
    names.iter().zip(corpus.iter().cycle()).for_each(|(name, (_, text))| scratch.write(name, text));
    let run = |command, jobs| process(scratch.command(command, &["--jobs", jobs, "all"]));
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
