//! `mast-prove --cost`

use super::guard;
use crate::cost::{self, Cost};
use crate::diagnose;
use mast_syntax::Families;
use mast_syntax::text::printable;
use mast_verify::command::files::{self, Entry};
use mast_verify::command::report::{FileReport, Format, Output, Problem};
use mast_verify::command::{Arguments, parallel};
use serde_json::json;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// Each def's name and cost.
type Costs = Vec<(String, Cost)>;

pub fn main(arguments: &Arguments) -> ExitCode {
    let mut entries = files::find(&arguments.paths);
    entries.retain(|entry| !matches!(entry, Entry::Orphan(_)));
    let (mut errors, mut code) = (Output::new(arguments.format, true, ["proved", "unproved"]), 0);
    let mut fail = |path: &Path, problem| {
        errors.file(path, &FileReport::failed(problem));
        code = 2;
    };
    let started = if !arguments.rules().allow(Families::SYMBOLIC) {
        Err("--cost needs the symbolic rules, which these rules leave out".to_owned())
    } else if entries.is_empty() {
        Err("nothing to bound: there is no .mast file".to_owned())
    } else {
        let print = |entry: &Entry, costs: Result<Costs, Problem>| {
            let shown = costs.map(|it| lines(entry.path(), &it, arguments, entries.len() > 1));
            match shown.map(|text| io::stdout().write_all(text.as_bytes())) {
                Ok(Err(error)) if error.kind() != io::ErrorKind::BrokenPipe => {
                    fail(
                        entry.path(),
                        Problem::source(format!("cannot write the report: {error}")),
                    );
                }
                Ok(_) => {}
                Err(problem) => fail(entry.path(), problem),
            }
        };
        parallel::in_order(&entries, arguments.jobs, costs, print).map_err(|it| it.to_string())
    };
    if let Err(why) = started {
        fail(Path::new("mast-prove"), Problem::source(why));
    }
    ExitCode::from(code)
}

fn costs(entry: &Entry) -> Result<Costs, Problem> {
    if let Entry::Unreadable(_, why) = entry {
        return Err(Problem::source(why));
    }
    let text = files::read_source(entry.path()).map_err(Problem::source)?;
    let find = || {
        let source = mast_syntax::read(&text)
            .map_err(|error| diagnose::malformed(entry.path(), &text, &error))?;
        let name = |def| source.program.member(def).name.clone();
        Ok(cost::defs(&source)
            .map(|it| (name(it), cost::find(&text, &source, it, || ())))
            .collect())
    };
    guard::contain(find).unwrap_or_else(|fault| Err(Problem::source(fault)))
}

/// All that is no claim is a comment, so that the whole can be appended to the source.
fn lines(path: &Path, costs: &Costs, arguments: &Arguments, is_one_of_many: bool) -> String {
    let (file, is_json) = (path.to_string_lossy(), arguments.format == Format::Json);
    let line = |(name, cost): &(String, Cost)| {
        let (bound, claim, reason) = match cost {
            Cost::AtMost { bound, claim } => (Some(bound), Some(claim), None),
            Cost::TakesFunction => {
                (None, None, Some("its cost depends on a function that it is given"))
            }
            Cost::Unknown => (None, None, Some("no bound on its mean number of calls was found")),
        };
        if is_json {
            json!({ "file": file, "name": name, "kind": "calls", "bound": bound, "claim": claim, "reason": reason })
                .to_string()
        } else {
            claim.cloned().unwrap_or_else(|| format!("-- {name}: {}", reason.unwrap_or_default()))
        }
    };
    let heading = (is_one_of_many && !is_json).then(|| format!("-- {file}"));
    heading.into_iter().chain(costs.iter().map(line)).map(|it| printable(&it) + "\n").collect()
}
