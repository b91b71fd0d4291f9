//! The language server, over a pipe and inside Neovim, and the files in `editors/`.
#![cfg(unix)]

mod client;
mod features;
mod imports;
mod protocol;
mod real;

const WALK: &str = "-- Drifts down.
def walk n = match n { 0 -> 0 | S m -> walk m (+)[2/3] walk (m + 2) }
";
const BUSHY: &str = "data Tree = Leaf | Node Tree Tree
def grow () = choose {
  | 1 -> Leaf
  | 3 -> Node (grow ()) (grow ())
}
";
