//! Both commands against oversized, damaged and forged input, and the frozen archive.

mod archive;
mod encodings;
#[cfg(unix)]
mod filesystem;
mod growth;
mod limits;
mod mutation;
mod noise;
mod symbolic;
mod trust;
