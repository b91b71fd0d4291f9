//! Text, made safe to stand in HTML and SVG.

use mast_syntax::text::printable;

pub fn escaped(text: &str) -> String {
    let safe = printable(text).replace('&', "&amp;").replace('<', "&lt;");
    safe.replace('>', "&gt;").replace('"', "&quot;")
}
