//! A step of a proof, in a shape that every format can show: an outline, tables and a graph.

pub const MOST_ROWS: usize = 10_000;

#[derive(Default)]
pub struct Argument {
    pub title: String,
    pub lines: Vec<Line>,
    pub tables: Vec<Table>,
    pub graph: Option<Graph>,
}

pub struct Line {
    pub text: String,
    pub below: Vec<Line>,
}

pub struct Table {
    pub caption: String,
    pub heads: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
}

pub struct Graph {
    pub caption: &'static str,
    pub nodes: Vec<String>,
    /// From, to and a label.
    pub edges: Vec<(usize, usize, String)>,
    /// It says nothing new, so it is worth drawing but not listing.
    pub repeats: bool,
}

impl Argument {
    pub fn saying(title: impl ToString) -> Argument {
        Argument { title: title.to_string(), ..Argument::default() }
    }

    /// Each line with its indentation.
    pub fn outline(&self) -> Vec<(usize, &str)> {
        const DEEPEST: usize = 40;
        let (mut all, mut due) =
            (Vec::new(), Vec::from_iter(self.lines.iter().rev().map(|it| (0, it))));
        while let Some((depth, line)) = due.pop() {
            all.push((2 * DEEPEST.min(depth), &line.text[..]));
            due.extend(line.below.iter().rev().map(|it| (depth + 1, it)));
        }
        all
    }

    /// The edges of its graph, for the formats that do not draw.
    pub fn edges(&self) -> Option<Table> {
        self.graph.as_ref().filter(|graph| !graph.repeats).map(Graph::table)
    }
}

impl From<String> for Line {
    fn from(text: String) -> Line {
        Line { text, below: Vec::new() }
    }
}

impl Line {
    /// A single line joins its heading.
    pub fn over(heading: String, below: Vec<Line>) -> Line {
        match &below[..] {
            [] => format!("{heading}: this cannot happen").into(),
            [only] if only.below.is_empty() => format!("{heading}: {}", only.text).into(),
            _ => Line { text: heading + ":", below },
        }
    }
}

impl Table {
    /// A row of `…` stands for those past the limit.
    pub fn new(
        caption: impl ToString,
        heads: Vec<&'static str>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Table {
        let mut rows: Vec<_> = rows.into_iter().take(MOST_ROWS + 1).collect();
        rows.iter_mut().skip(MOST_ROWS).for_each(|row| row.fill("…".into()));
        Table { caption: caption.to_string(), heads, rows }
    }
}

impl Graph {
    pub fn table(&self) -> Table {
        let row = |(from, to, label): &(usize, usize, String)| {
            vec![self.nodes[*from].clone(), self.nodes[*to].clone(), label.clone()]
        };
        Table::new(self.caption, vec!["from", "to", "label"], self.edges.iter().map(row))
    }
}
