#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| mast_tests::probes::encoding(bytes));
