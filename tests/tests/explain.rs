//! `mast-prove explain`, with each format read by the tool that it is meant for.

use mast_tests::{Ran, Scratch, shapes, sources, tool};

const FORMATS: [&str; 4] = ["text", "latex", "dot", "html"];
const WALK: &str = "def walk n = match n { 0 -> 0 | S m -> walk m (+)[3/4] walk (m + 4) }
def main = walk 3";
const TREE: &str = "data Tree = Leaf | Node Tree Tree
def grow () = Leaf (+) Node (grow ()) (grow ())";
/// The typing rules prove none of these, or say nothing of them.
const SYMBOLIC: &str = "data Tree = Leaf | Node Tree Tree
def heads i n = if i < n then heads (i + 1) n + (0 (+) 1) else 0
def climb n = if uniform (n + 2) == 0 then n else climb (n + 1)
private def bits k = if k == 0 then 0 else 2 * bits (k - 1) + (0 (+) 1)
def below k n = let x = bits k in if x <= n then x else below k n
private def leaves t = match t { Leaf -> 1 | Node left right -> leaves left + leaves right }
@calls heads 0 n <= n + 1
@ends leaves t
private def tries () = 1 (+) 1 + tries ()
@mean tries () <= 2
private def up n = if n == 0 then 0 else up (n + 1) (+)[2/3] up (n - 1)
@diverges up 1";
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
    let corpus = sources("corpus").into_iter().step_by(16);
    let corpus = corpus.map(|(path, _)| std::fs::read_to_string(path).unwrap());
    let large = [shapes::lets(300), shapes::arms(300), shapes::chain_of_defs(40)];
    let plain = [WALK, TREE, SYMBOLIC].map(String::from).into_iter().chain(corpus).chain(large);
    plain.map(|text| ("a.mast", text)).chain([(AWKWARD_NAME, AWKWARD.into())]).collect()
}

#[test]
fn text_shows_the_derivation_and_the_witnesses() {
    insta::assert_snapshot!("walk", explained("walk.mast", WALK, "text"));
    insta::assert_snapshot!("tree", explained("tree.mast", TREE, "text"));
}

/// Without indentation, or the gaps between columns.
fn lines_of(claim: &str) -> String {
    let scratch = Scratch::with("a.mast", SYMBOLIC);
    scratch.prove(&["--rules", "symbolic", "a.mast"]).exits(0);
    let shown = scratch.prove(&["explain", "a.mast", claim]).exits(0).out;
    shown.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n").collect()
}

#[test]
fn a_symbolic_proof_is_told_in_the_names_of_the_source() {
    for (claim, parts) in [
        (
            "heads",
            &[
                "Loop S",
                "if i < n:\ncalls heads (i + 1) n, and gets r",
                "heads (i + 1) n -1\n",
                "calls is at most n + 1",
            ][..],
        ),
        (
            "climb",
            &[
                "with probability 1 / (n + 2), draws u below n + 2, and u == 0: returns n",
                ": n + 1\n",
            ],
        ),
        ("below", &["a retry", "if x <= n: returns x", "a lucky run returns only 0"]),
        (
            "leaves",
            &[
                "size (Node a b) = 1 + size a + size b",
                "if t is Node left right:",
                "leaves left -size right - 1",
            ],
        ),
        (
            "tries",
            &[
                "@mean tries () <= 2\n",
                "the expected result is at most 2",
                "the result r is worth r",
            ],
        ),
        (
            "up",
            &[
                "@diverges up 1\n",
                "the probability that it returns is at most",
                ")^n\n",
                "n == 0 0\n",
            ],
        ),
    ] {
        let shown = lines_of(claim);
        assert!(parts.iter().all(|part| shown.contains(part)), "{shown}");
        assert_eq!(shown.contains("climb"), claim == "climb", "{shown}");
    }
}

#[test]
fn the_drift_is_the_expected_change_of_the_potential() {
    for (down, up) in [(1, 1), (2, 1), (9, 4)] {
        let source = format!(
            "def w n = if n == 0 then 0 else choose {{ {down} -> w (n - 1) | {up} -> w (n + 1) }}"
        );
        let scratch = Scratch::with("a.mast", source);
        scratch.prove(&["--rules", "symbolic", "a.mast"]).exits(0);
        let shown = scratch.prove(&["explain", "a.mast"]).exits(0).out;
        let after =
            |mark: &str| shown.split_once(mark).unwrap().1.split_whitespace().next().unwrap();
        let number = |text: &str| match text.split_once('/') {
            Some((top, bottom)) => top.parse::<f64>().unwrap() / bottom.parse::<f64>().unwrap(),
            None if text == "n" => 1.0,
            None => text.parse().unwrap(),
        };
        let (slope, drift) = (number(after("potential of S0: ")), number(after("n >= 1  ")));
        assert!(
            (drift - slope * f64::from(up - down) / f64::from(up + down)).abs() < 1e-9,
            "{shown}"
        );
    }
}

#[test]
fn every_format_tells_a_symbolic_proof() {
    let scratch = proved("a.mast", SYMBOLIC);
    for format in FORMATS {
        let shown = scratch.prove(&["explain", "a.mast", "--format", format]).exits(0).out;
        for part in ["Loop S", "invariant: ", "potential of S", "drift", "climb (n + 1)", "Bound 0"]
        {
            assert!(shown.contains(part), "{format} lacks `{part}`");
        }
        assert!(!shown.contains("@diverges up 1</code> ends"));
    }
}

#[test]
fn every_step_of_every_corpus_certificate_is_shown() {
    let scratch = Scratch::default();
    for (path, _) in sources("corpus") {
        let shown = scratch.prove(&["explain", path.to_str().unwrap()]).exits(0).out;
        let bytes = std::fs::read(path.with_extension("mast.cert")).unwrap();
        let steps = mast_cert::decode(&bytes).unwrap().steps.len();
        assert_eq!(shown.matches('⊢').count(), steps, "{}", path.display());
        assert!(!shown.contains("too large to show"), "{}", path.display());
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
        assert!(svg.contains('⊢') || svg.contains("Lemma"));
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
