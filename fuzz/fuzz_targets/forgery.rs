#![no_main]

use mast_tests::probes;

/// Random bytes are never a certificate, so the fuzzer starts from real ones.
fn write_seeds() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus/forgery");
    std::fs::create_dir_all(&folder).unwrap();
    for (n, seed) in probes::forgery_seeds().iter().enumerate() {
        std::fs::write(folder.join(format!("seed-{n}")), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |bytes: &[u8]| probes::forgery(bytes));
