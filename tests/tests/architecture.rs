//! The prover's parts import what docs/architecture.md says, and so form no circle.

use mast_tests::root;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

type Names = BTreeSet<String>;

/// These declare or test the parts, and are none themselves.
const NO_PARTS: [&str; 5] = ["lib", "main", "mod", "tests", "fixture"];

/// The rows of the table whose first column has this head: each part, and what it may import.
fn table(head: &str) -> Vec<(String, Names)> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let quoted = |cell: &str| Names::from_iter(cell.split('`').skip(1).step_by(2).map(From::from));
    let start = format!("| {head} | job | imports |");
    let rows = page.lines().skip_while(|line| *line != start).skip(2);
    rows.take_while(|line| line.starts_with('|'))
        .map(|line| {
            let cells: Vec<_> = line.split('|').collect();
            (quoted(cells[1]).pop_first().unwrap(), quoted(cells[3]))
        })
        .collect()
}

/// Each source file below `folder`, with the path of its module.
fn modules(folder: &Path, path: &[String], found: &mut Vec<(Vec<String>, PathBuf)>) {
    for file in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = file.file_stem().unwrap().to_str().unwrap().to_owned();
        let inner = [path, std::slice::from_ref(&name)].concat();
        match &name[..] {
            "tests" | "fixture" => {}
            _ if file.is_dir() => modules(&file, &inner, found),
            _ if file.extension().is_none_or(|extension| extension != "rs") => {}
            "mod" | "lib" | "main" => found.push((path.to_vec(), file)),
            _ => found.push((inner, file)),
        }
    }
}

/// Adds every path that continues `prefix` at the start of `tokens`, through braces too.
fn paths(mut prefix: Vec<String>, tokens: &mut &[&str], found: &mut Vec<Vec<String>>) {
    while let Some(token) = tokens.split_off_first() {
        match *token {
            "{" => loop {
                paths(prefix.clone(), tokens, found);
                let end = tokens.iter().position(|it| matches!(*it, "," | "}")).unwrap();
                let closed = tokens[end] == "}";
                *tokens = &tokens[end + 1..];
                if closed || tokens.first() == Some(&"}") && tokens.split_off_first().is_some() {
                    return;
                }
            },
            "crate" => prefix.clear(),
            "super" => drop(prefix.pop()),
            name => prefix.push(name.to_owned()),
        }
        match tokens.strip_prefix(&["::"]) {
            Some(rest) => *tokens = rest,
            None => break,
        }
    }
    found.push(prefix);
}

/// The paths from the crate's root that a module's text mentions, its tests aside.
fn mentioned(module: &[String], text: &str) -> Vec<Vec<String>> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut code =
        String::from_iter(code.lines().flat_map(|line| [line.split("//").next().unwrap(), " "]));
    for mark in ["::", "{", "}", ",", ";", "(", ")", "<", ">", "&", "[", "]"] {
        code = code.replace(mark, &format!(" {mark} "));
    }
    let (tokens, mut found) = (Vec::from_iter(code.split_whitespace()), Vec::new());
    let mut rest = &tokens[..];
    while !rest.is_empty() {
        match rest {
            ["crate" | "super", "::", ..] => paths(module.to_vec(), &mut rest, &mut found),
            _ => rest = &rest[1..],
        }
    }
    found
}

/// For each part directly inside the module at `parent`, the others there that it imports.
fn imports(parent: &[&str]) -> BTreeMap<String, Names> {
    let part = |path: &[String]| {
        let inside = path.iter().zip(parent).all(|(name, wanted)| name == wanted);
        path.get(parent.len()).filter(|name| inside && !NO_PARTS.contains(&&name[..])).cloned()
    };
    let (mut files, mut found) = (Vec::new(), BTreeMap::<_, Names>::new());
    modules(&root().join("prover/src"), &[], &mut files);
    for (module, file) in files {
        let Some(own) = part(&module) else { continue };
        let paths = mentioned(&module, &fs::read_to_string(file).unwrap());
        let others = paths.iter().filter_map(|path| part(path)).filter(|other| *other != own);
        found.entry(own.clone()).or_default().extend(others);
    }
    found
}

fn assert_follows(head: &str, parent: &[&str]) {
    let (mut actual, mut above) = (imports(parent), Names::new());
    for (part, allowed) in table(head) {
        assert!(allowed.is_subset(&above), "`{part}` lists an import that is not above it");
        let used = actual.remove(&part).unwrap_or_else(|| panic!("there is no `{part}`"));
        let surplus = Vec::from_iter(used.difference(&allowed));
        assert!(
            surplus.is_empty(),
            "docs/architecture.md does not let `{part}` import {surplus:?}"
        );
        above.insert(part);
    }
    assert!(actual.is_empty(), "docs/architecture.md has no row for {actual:?}");
}

#[test]
fn the_parts_of_the_prover_import_only_what_is_above_them() {
    assert_follows("part", &[]);
}

#[test]
fn the_stages_of_typing_import_only_what_is_above_them() {
    assert_follows("stage", &["typing"]);
}

#[test]
fn the_stages_of_symbolic_import_only_what_is_above_them() {
    assert_follows("step", &["symbolic"]);
}

#[test]
fn an_import_is_seen_however_it_is_written() {
    let text = "use crate::{a, b::{c as d, e,},}; // crate::no\nfn f() { super::super::g::h(); }";
    let found = mentioned(&["x", "y"].map(String::from), text);
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.join("/"))), ["a", "b/c", "b/e", "g/h"]);
}
