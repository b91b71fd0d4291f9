//! The warning that a private def goes unchecked.

use super::diagnostic::Diagnostic;
use super::{MOST_WARNINGS, case, places};
use mast_syntax::Source;
use mast_syntax::term::Named;
use std::collections::BTreeSet;

/// Private defs that no claim leads to, and that are therefore not checked.
pub fn warnings(source: &Source) -> Vec<Diagnostic> {
    let program = &source.program;
    if !program.defs.iter().any(|def| def.own && def.private) {
        return Vec::new();
    }
    let claimed =
        (0..source.claims.len() + source.call_claims.len()).map(|n| case::function(source, n));
    let used: BTreeSet<_> =
        places::reached(program, claimed).iter().map(|def| places::start(program, def)).collect();
    let idle =
        program.defs.iter().filter(|def| def.own && !used.contains(&places::start(program, def)));
    let idle =
        idle.map(|def| program.member(Named(def.group, 0))).filter(|it| !it.name.starts_with('_'));
    let title =
        |name| format!("`{name}` is private and no claim uses it, so nothing is proved about it");
    idle.take(MOST_WARNINGS).map(|it| Diagnostic::new(title(&it.name), it.span, "")).collect()
}
