//! `mast-prove explain`, with each format read by the tool that it is meant for.

use mast_tests::{Ran, Scratch, shapes, sources, tool};

const FORMATS: [&str; 4] = ["text", "latex", "dot", "html"];
const WALK: &str = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[3/4] walk (m + 4) }
def main = walk 3";
const TREE: &str = "data Tree = Leaf | Node Tree Tree
def grow () = Leaf (+) Node (grow ()) (grow ())";
/// Everything here means something to HTML, LaTeX, Graphviz or a terminal.
const AWKWARD_NAME: &str = "<b id=x>&amp;\"\\N%$#^~{`\u{1b}.mast";
const AWKWARD: &str =
    "def 散歩_é' ж = match ж { -- </pre><script>document.title='ran'</script> \u{1b}[31m \\input{x}
  0 -> ж % 2 | S m -> if m < 1 && 1 > m then (\\y. y) 0 else 散歩_é' m ⊕ 散歩_é' m }";

fn proved(name: &str, source: &str) -> Scratch {
    let scratch = Scratch::with(name, source);
    scratch.prove(&[name]).exits(0);
    scratch
}

fn explained(name: &str, source: &str, format: &str) -> String {
    proved(name, source).prove(&["explain", name, "--format", format]).exits(0).out
}

/// Small, wide, deep and awkward programs, each with a file name.
fn samples() -> Vec<(&'static str, String)> {
    let corpus = sources("corpus").into_iter().step_by(16).map(|(_, text)| text);
    let large = [shapes::lets(300), shapes::arms(300), shapes::chain_of_defs(40)];
    let plain = [WALK, TREE].map(String::from).into_iter().chain(corpus).chain(large);
    plain.map(|text| ("a.mast", text)).chain([(AWKWARD_NAME, AWKWARD.into())]).collect()
}

#[test]
fn text_shows_the_derivation_and_the_witnesses() {
    insta::assert_snapshot!("walk", explained("walk.mast", WALK, "text"));
    insta::assert_snapshot!("tree", explained("tree.mast", TREE, "text"));
}

#[test]
fn every_step_of_every_corpus_certificate_is_shown() {
    let scratch = Scratch::default();
    for (path, _) in sources("corpus") {
        let shown = scratch.prove(&["explain", path.to_str().unwrap()]).exits(0).out;
        let bytes = std::fs::read(path.with_extension("mast.cert")).unwrap();
        let steps = mast_cert::decode(&bytes).unwrap().steps.len();
        assert_eq!(shown.matches('⊢').count(), steps, "{}", path.display());
    }
}

#[test]
fn one_claim_brings_only_its_own_lemmas() {
    let scratch = proved("a.mast", &format!("{WALK}\n{TREE}"));
    let shown = scratch.prove(&["explain", "a.mast", "main"]).exits(0).out;
    assert!(shown.contains(": walk") && !shown.contains("grow"), "{shown}");
    assert!(scratch.prove(&["explain", "a.mast", "absent"]).exits(2).err.contains("`absent`"));
}

#[test]
fn only_a_certificate_that_verifies_is_shown() {
    let scratch = Scratch::with("a.mast", WALK);
    let refuses = |code, why| {
        let Ran { out, err, .. } = scratch.prove(&["explain", "a.mast"]).exits(code);
        assert!(out.is_empty() && err.contains(why), "{err}");
    };
    refuses(1, "missing: run mast-prove");
    scratch.prove(&["a.mast"]).exits(0);
    scratch.write("a.mast", WALK.replace("3/4", "1/4"));
    refuses(1, "stale");
    scratch.write("a.mast", "def (");
    refuses(2, "a.mast:1:5");
}

#[test]
fn no_format_holds_a_control_character() {
    for format in FORMATS {
        let shown = explained(AWKWARD_NAME, AWKWARD, format);
        assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{format}");
    }
}

#[test]
fn a_long_derivation_gives_output_in_proportion() {
    for format in FORMATS {
        let [short, long] =
            [200, 2_000].map(|n| explained("a.mast", &shapes::lets(n), format).len());
        assert!(long < 12 * short, "{format}: {short} and {long} bytes");
    }
}

#[test]
fn latex_compiles() {
    for (name, source) in samples() {
        let Some(mut latex) = tool("pdflatex") else { return };
        let scratch = Scratch::with("proof.tex", explained(name, &source, "latex"));
        latex.args(["-interaction=nonstopmode", "-halt-on-error", "proof.tex"]);
        let output = latex.current_dir(scratch.path("")).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && !log.contains("Overfull \\vbox"),
            "{source:.200}\n{log}"
        );
        assert!(scratch.read("proof.pdf").starts_with(b"%PDF"));
    }
}

#[test]
fn graphviz_draws_names_as_they_are() {
    for (name, source) in samples() {
        let Some(mut dot) = tool("dot") else { return };
        let scratch = Scratch::with("proof.dot", explained(name, &source, "dot"));
        let ran = Ran::from(dot.arg("-Tsvg").arg(scratch.path("proof.dot")).output().unwrap());
        let svg = ran.exits(0).out;
        assert!(svg.contains('⊢'));
        if name == AWKWARD_NAME {
            assert!(
                svg.contains("&lt;b id=x&gt;&amp;amp;&quot;\\N%") && svg.contains("散歩_é"),
                "{svg}"
            );
        }
    }
}

/// What a script sees of the page in a browser. The page's own policy would not let it run.
fn in_browser(page: &str, script: &str) -> Option<String> {
    let mut browser = tool("chromium")?;
    let open = page.replace("default-src 'none';", "");
    let probe = format!(
        "<script>const all = s => [...document.querySelectorAll(s)];
         const seen = (() => {{ {script} }})();
         document.documentElement.textContent = 'SEEN ' + JSON.stringify(seen) + ' SEEN'</script>"
    );
    let scratch = Scratch::with("page.html", open + &probe);
    browser.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--dump-dom"]);
    browser.args([
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ]);
    browser.arg(format!("--user-data-dir={}", scratch.path("profile").display()));
    if is_root(&scratch) {
        browser.arg("--no-sandbox");
    }
    let dom = Ran::from(browser.arg(scratch.path("page.html")).output().unwrap()).exits(0).out;
    Some(dom.split("SEEN").nth(1).expect(&dom).trim().to_owned())
}

/// Chromium's sandbox does not start for root.
fn is_root(scratch: &Scratch) -> bool {
    #[cfg(unix)]
    return std::os::unix::fs::MetadataExt::uid(&scratch.path("").metadata().unwrap()) == 0;
    #[cfg(not(unix))]
    false
}

#[test]
fn the_page_draws_and_folds_in_a_browser() {
    let page = explained("walk.mast", WALK, "html");
    assert!(!page.contains("<script") && !page.contains("src=") && !page.contains("://"));
    let script = "const tree = all('.tree')[0], open = tree.offsetHeight;
        tree.querySelector('summary').click();
        const drawn = s => all(s).filter(it => it.getBoundingClientRect().width > 20).length;
        const lost = all('a').filter(a => !document.getElementById(a.hash.slice(1)));
        return [open > 5 * tree.offsetHeight, drawn('circle'), drawn('.curve'), all('pre > span').length,
            lost.length, document.documentElement.scrollWidth <= innerWidth]";
    let Some(seen) = in_browser(&page, script) else { return };
    assert_eq!(seen, "[true,3,2,2,0,true]");
}

#[test]
fn names_stay_text_in_a_browser() {
    let script = "return [all('script').length, all('#x').length, document.title.startsWith('\\x3cb id=x'),
        all('pre')[0].textContent.includes('script'), all('.tree')[0].textContent.includes('散歩_é')]";
    let Some(seen) = in_browser(&explained(AWKWARD_NAME, AWKWARD, "html"), script) else { return };
    assert_eq!(seen, "[1,0,true,true,true]");
}
