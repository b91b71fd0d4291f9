//! Runs the examples in the README and the docs, and follows their links.
//!
//! Each page is run from top to bottom in a folder of its own that holds a copy of `corpus/`.
//!
//! | fence | what is checked |
//! | --- | --- |
//! | `mast` | it is proved and verified |
//! | `mast unproved`, `mast malformed` | the prover exits 1, or 2 |
//! | `console` | each `$` line prints what is shown; `...` stands for any lines, or text in a line |
//!
//! A fence whose first line is `-- NAME.mast`, `; NAME.ari` or `// NAME.g4` is saved under that name.

use mast_tests::{Scratch, root};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use std::fs::{self, File};
use std::path::{Path, PathBuf};

type Checked = Result<(), String>;

#[derive(Default)]
struct Page {
    path: PathBuf,
    /// The line, the language and the contents.
    fences: Vec<(usize, String, String)>,
    links: Vec<(usize, String)>,
    anchors: Vec<String>,
}

impl Page {
    fn read(path: &Path) -> Page {
        Page::parse(path, &fs::read_to_string(path).unwrap())
    }

    fn parse(path: &Path, markdown: &str) -> Page {
        let mut page = Page { path: path.to_owned(), ..Page::default() };
        let (mut text, mut language) = (String::new(), String::new());
        for (event, range) in Parser::new_ext(markdown, Options::ENABLE_TABLES).into_offset_iter() {
            let line = || markdown[..range.start].matches('\n').count() + 1;
            match event {
                Event::Start(Tag::CodeBlock(kind)) => {
                    text.clear();
                    language = match kind {
                        CodeBlockKind::Fenced(language) => language.into_string(),
                        CodeBlockKind::Indented => "text".into(),
                    };
                }
                Event::End(TagEnd::CodeBlock) => {
                    page.fences.push((line(), language.clone(), text.clone()));
                }
                Event::Start(Tag::Heading { .. }) => text.clear(),
                Event::End(TagEnd::Heading(_)) => page.anchors.push(anchor(&text)),
                Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                    page.links.push((line(), dest_url.into_string()));
                }
                Event::Text(more) | Event::Code(more) => text += &more,
                _ => {}
            }
        }
        page
    }

    fn fault(&self, line: usize, checked: Checked) -> Option<String> {
        checked.err().map(|why| format!("{}:{line}: {why}", self.path.display()))
    }

    fn wrong_examples(&self) -> Vec<String> {
        let scratch = Scratch::default();
        copy_into(&scratch, Path::new("corpus"));
        let faults = self.fences.iter().filter_map(|(line, language, text)| {
            self.fault(*line, check_fence(&scratch, language, text))
        });
        faults.collect()
    }

    fn broken_links(&self) -> Vec<String> {
        let relative = self.links.iter().filter(|(_, link)| !link.contains("://"));
        relative.filter_map(|(line, link)| self.fault(*line, self.follow(link))).collect()
    }

    fn follow(&self, link: &str) -> Checked {
        let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
        let target = self.path.parent().unwrap().join(file);
        let has_anchor = |page: &Page| page.anchors.iter().any(|known| known == anchor);
        let resolves = match (file, anchor) {
            ("", _) => has_anchor(self),
            (_, "") => target.exists(),
            _ => target.is_file() && has_anchor(&Page::read(&target)),
        };
        if resolves { Ok(()) } else { Err(format!("`{link}` leads nowhere")) }
    }
}

/// As GitHub names a heading.
fn anchor(heading: &str) -> String {
    let kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    heading.to_lowercase().replace(' ', "-").chars().filter(kept).collect()
}

fn copy_into(scratch: &Scratch, path: &Path) {
    let original = root().join(path);
    if original.is_file() {
        scratch.write(path, fs::read(original).unwrap());
    } else if original.is_dir() {
        for entry in fs::read_dir(original).unwrap() {
            copy_into(scratch, &path.join(entry.unwrap().file_name()));
        }
    }
}

fn check_fence(scratch: &Scratch, language: &str, text: &str) -> Checked {
    if let Some(name) = file_name(text) {
        scratch.write(name, text);
    }
    match language {
        "mast" => check_program(text, 0),
        "mast unproved" => check_program(text, 1),
        "mast malformed" => check_program(text, 2),
        "console" => check_session(scratch, text),
        _ if language.is_empty() || language.starts_with("mast") => {
            Err(format!("a fence needs a known language, not `{language}`"))
        }
        _ => Ok(()),
    }
}

fn file_name(text: &str) -> Option<&str> {
    let first = text.lines().next()?;
    let name =
        first.strip_prefix("-- ").or(first.strip_prefix("; ")).or(first.strip_prefix("// "))?;
    (!name.contains(' ') && [".mast", ".ari", ".g4"].iter().any(|it| name.ends_with(it)))
        .then_some(name)
}

fn check_program(text: &str, code: i32) -> Checked {
    let scratch = Scratch::with("example.mast", text);
    let mut ran = scratch.prove(&["example.mast"]);
    if ran.code == Some(0) && code == 0 {
        ran = scratch.verify(&["example.mast"]);
    }
    if ran.code == Some(code) {
        return Ok(());
    }
    Err(format!("the exit code is {:?}, not {code}:\n{}{}", ran.code, ran.out, ran.err))
}

fn check_session(scratch: &Scratch, text: &str) -> Checked {
    if !text.starts_with("$ ") {
        return Err("a console fence starts with `$ `".into());
    }
    let mut code = 0;
    for exchange in text[2..].split("\n$ ") {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let printed = run(scratch, command, &mut code)?;
        if !shows(shown, &printed) {
            return Err(format!("`{command}` prints:\n{printed}\nbut the page shows:\n{shown}"));
        }
    }
    Ok(())
}

/// What a terminal would show. `code` is the shell's `$?`.
fn run(scratch: &Scratch, line: &str, code: &mut i32) -> Result<String, String> {
    let words = shlex::split(line).ok_or(format!("`{line}` has an open quote"))?;
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let failed = |error| format!("`{line}` fails: {error}");
    let previous = std::mem::take(code);
    match words[..] {
        ["echo", "$?"] => Ok(previous.to_string()),
        ["cat", file] => fs::read_to_string(scratch.path(file)).map_err(failed),
        ["rm", file] => fs::remove_file(scratch.path(file)).map(|()| String::new()).map_err(failed),
        [_, ..] if words.contains(&"--watch") => Err("`--watch` never ends: fence it as sh".into()),
        [name @ ("mast-prove" | "mast-verify"), ref arguments @ ..] => {
            let screen = tempfile::NamedTempFile::new().unwrap();
            let to_screen = || screen.as_file().try_clone().unwrap();
            let (arguments, out) = match arguments {
                [rest @ .., ">", file] => (rest, File::create(scratch.path(file)).map_err(failed)?),
                _ => (arguments, to_screen()),
            };
            let status = scratch.command(name, arguments).stdout(out).stderr(to_screen()).status();
            *code = status.unwrap().code().ok_or(format!("a signal ends `{line}`"))?;
            Ok(fs::read_to_string(screen.path()).unwrap())
        }
        _ => Err(format!("`{line}` cannot be run here: fence it as sh")),
    }
}

fn shows(shown: &str, printed: &str) -> bool {
    let [shown, printed] =
        [shown, printed].map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
    let parts: Vec<&[&str]> = shown.split(|line| *line == "...").collect();
    fits(&parts, &printed, |shown, printed| {
        let parts: Vec<&[u8]> = shown.split("...").map(str::as_bytes).collect();
        fits(&parts, printed.as_bytes(), u8::eq)
    })
}

/// Whether `whole` is the parts in order, with anything between one and the next.
fn fits<T>(parts: &[&[T]], whole: &[T], same: fn(&T, &T) -> bool) -> bool {
    let [first, rest @ ..] = parts else { return whole.is_empty() };
    let Some((start, after)) = whole.split_at_checked(first.len()) else { return false };
    let longest_gap = if rest.is_empty() { 0 } else { after.len() };
    first.iter().zip(start).all(|(a, b)| same(a, b))
        && (0..=longest_gap).any(|gap| fits(rest, &after[gap..], same))
}

fn check_every_page(faults_of: fn(&Page) -> Vec<String>) {
    let entries = [root(), root().join("docs")].map(|folder| fs::read_dir(folder).unwrap());
    let mut paths: Vec<_> =
        entries.into_iter().flatten().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension() == Some("md".as_ref()));
    paths.sort();
    assert!(!paths.is_empty());
    let faults: Vec<_> = paths.iter().flat_map(|path| faults_of(&Page::read(path))).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn every_example_does_what_its_page_says() {
    check_every_page(Page::wrong_examples);
}

#[test]
fn every_relative_link_resolves() {
    check_every_page(Page::broken_links);
}

#[test]
fn only_an_ellipsis_stands_for_other_output() {
    for shown in ["a\nb c\nd", "...", "a\n...", "...\nd", "a\n...\nb c\nd", "a\nb...\n...d"] {
        assert!(shows(shown, "a\nb c\nd\n"), "{shown}");
    }
    for shown in ["", "a", "a\nd", "...\nb c", "a...d", "a\n...\ne", "a\nb c\nd\ne"] {
        assert!(!shows(shown, "a\nb c\nd\n"), "{shown}");
    }
}

#[test]
fn a_page_that_misleads_is_caught() {
    let page = |markdown: &str| Page::parse(&root().join("docs/page.md"), markdown);
    for markdown in [
        "```mast\ndef f x = f x\n```",
        "```mast unproved\ndef f x = x\n```",
        "```mast malformed\ndef f x = f x\n```",
        "```mast unprovd\ndef f x = f x\n```",
        "```console\n$ mast-verify absent.mast\n```",
        "```console\n$ mast-verify absent.mast\n...\n$ echo $?\n0\n```",
        "```console\n$ cargo test\n```",
    ] {
        assert_eq!(page(markdown).wrong_examples().len(), 1, "{markdown}");
    }
    let links = "# A `b`\n[1](#a-b) [2](run.md#json) [3](#c) [4](absent.md) [5](run.md#absent)";
    assert_eq!(page(links).broken_links().len(), 3);
}
