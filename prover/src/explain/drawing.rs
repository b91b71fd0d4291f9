//! A small graph as SVG, with its nodes on a circle.

use super::argument::Graph;
use super::markup::escaped;
use crate::notation::clipped;
use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::slice;

pub const MOST_NODES: usize = 16;
const MOST_LINES: usize = 4;
const LONGEST_LABEL: usize = 24;
const RADIUS: f64 = 30.0;
const LINE_HEIGHT: f64 = 14.0;
const LETTER_WIDTH: f64 = 7.3;

type Point = [f64; 2];

fn moved([x, y]: Point, angle: f64, distance: f64) -> Point {
    [x + distance * angle.cos(), y + distance * angle.sin()]
}

fn direction([x, y]: Point, [to_x, to_y]: Point) -> f64 {
    (to_y - y).atan2(to_x - x)
}

fn at([x, y]: Point) -> String {
    format!("{x:.1} {y:.1}")
}

/// What is drawn so far, and the corners of the box around it.
#[derive(Default)]
struct Canvas {
    svg: String,
    corners: [Point; 2],
}

impl Canvas {
    fn cover(&mut self, point: Point, margin: Point) {
        for axis in 0..2 {
            self.corners[0][axis] = self.corners[0][axis].min(point[axis] - margin[axis]);
            self.corners[1][axis] = self.corners[1][axis].max(point[axis] + margin[axis]);
        }
    }

    /// Lines of text that just touch `point`, on the side that `angle` points to, if any.
    fn label(&mut self, lines: &[String], point: Point, angle: Option<f64>) {
        let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        let half = [longest as f64 * LETTER_WIDTH / 2.0, lines.len() as f64 * LINE_HEIGHT / 2.0];
        let [x, y] = angle.map_or(point, |angle| {
            [point[0] + (half[0] + 4.0) * angle.cos(), point[1] + (half[1] + 4.0) * angle.sin()]
        });
        self.cover([x, y], half);
        for (n, line) in lines.iter().enumerate() {
            let y = y - half[1] + LINE_HEIGHT * (n as f64 + 0.75);
            let line = escaped(line);
            self.svg +=
                &format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="middle">{line}</text>"#);
        }
    }

    /// A cubic curve with an arrowhead.
    fn arrow(&mut self, [start, first, second, end]: [Point; 4]) {
        let back = direction(end, second);
        let [left, right] = [-0.4, 0.4].map(|spread| at(moved(end, back + spread, 9.0)));
        let [start, first, second, end] = [start, first, second, end].map(at);
        self.svg += &format!(
            r#"<path class="edge" d="M{start}C{first} {second} {end}M{left}L{end}L{right}"/>"#
        );
    }

    fn self_loop(&mut self, centre: Point, outward: f64, lines: &[String]) {
        let around = |turn: f64, distance| moved(centre, outward + turn, distance);
        let [start, end] = [-0.4, 0.4].map(|turn| around(turn, RADIUS));
        self.arrow([start, around(-0.45, 3.0 * RADIUS), around(0.45, 3.0 * RADIUS), end]);
        self.cover(around(0.0, 2.0 * RADIUS), [RADIUS; 2]);
        self.label(lines, around(0.0, 2.5 * RADIUS), Some(outward));
    }

    /// It bends to one side, so that the edge back lies apart from it.
    fn edge(&mut self, from: Point, to: Point, lines: &[String]) {
        let side = direction(from, to) - PI / 2.0;
        let middle = [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0];
        let bend = moved(middle, side, 24.0);
        let [start, end] = [from, to].map(|centre| moved(centre, direction(centre, bend), RADIUS));
        self.arrow([start, bend, bend, end]);
        self.label(lines, moved(middle, side, 20.0), Some(side));
    }
}

pub fn draw(Graph { caption, nodes, edges, .. }: &Graph) -> String {
    let count = nodes.len() as f64;
    let angle = |n: usize| PI + TAU * n as f64 / count;
    let ring = if nodes.len() == 1 { 0.0 } else { 95.0 / (PI / count).sin() };
    let centre = |n: usize| moved([0.0; 2], angle(n), ring);
    let mut labels = BTreeMap::<_, Vec<String>>::new();
    for (from, to, label) in edges {
        let lines = labels.entry((*from, *to)).or_default();
        match lines.len() {
            ..MOST_LINES => lines.push(clipped(label, LONGEST_LABEL)),
            MOST_LINES => lines.push("…".into()),
            _ => {}
        }
    }
    let mut canvas = Canvas::default();
    for ((from, to), lines) in &labels {
        match &lines[..] {
            [first, second] if from == to => {
                canvas.self_loop(centre(*from), angle(*from) + 0.8, slice::from_ref(first));
                canvas.self_loop(centre(*from), angle(*from) - 0.8, slice::from_ref(second));
            }
            _ if from == to => canvas.self_loop(centre(*from), angle(*from), lines),
            _ => canvas.edge(centre(*from), centre(*to), lines),
        }
    }
    for (n, name) in nodes.iter().enumerate() {
        let [x, y] = centre(n);
        canvas.svg += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{RADIUS}"/>"#);
        canvas.cover([x, y], [RADIUS; 2]);
        let lines: Vec<_> = name.split(": ").map(|line| clipped(line, 7)).collect();
        canvas.label(&lines, [x, y], None);
    }
    let Canvas { svg, corners: [[left, top], [right, bottom]] } = canvas;
    let (corner, width, height) =
        (at([left - 6.0, top - 6.0]), right - left + 12.0, bottom - top + 12.0);
    format!(
        r#"<svg class="graph" role="img" aria-label="{caption}" width="{width:.0}" viewBox="{corner} {width:.1} {height:.1}">{svg}</svg>"#
    )
}
