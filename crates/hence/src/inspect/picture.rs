//! A directed graph with labels, in the languages of Graphviz and Mermaid.
//!
//! A label holds users' text, so whatever either language would read as markup is escaped.

use std::fmt::Write;

/// A line of a label is cut to this many characters.
const LONGEST_LINE: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Box,
    Bold,
    Rounded,
    Dashed,
}

#[derive(Default)]
pub(crate) struct Picture {
    nodes: Vec<(Shape, Vec<String>)>,
    edges: Vec<Arrow>,
}

pub(crate) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub label: Option<&'static str>,
    pub is_dashed: bool,
}

impl Picture {
    /// Adds a node with the lines that are not empty, and gives its number.
    pub fn node(&mut self, shape: Shape, lines: impl IntoIterator<Item = String>) -> usize {
        let shorten = |line: String| {
            let kept = line.chars().take(LONGEST_LINE);
            let mut short: String =
                kept.map(|letter| if letter.is_control() { ' ' } else { letter }).collect();
            short.extend(line.chars().nth(LONGEST_LINE).map(|_| '…'));
            short
        };
        self.nodes.push((shape, lines.into_iter().filter(|line| !line.is_empty()).map(shorten).collect()));
        self.nodes.len() - 1
    }

    pub fn arrow(&mut self, arrow: Arrow) {
        self.edges.push(arrow);
    }

    /// Arrows point upward.
    pub fn to_dot(&self, name: &str) -> String {
        let mut out =
            format!("digraph {name} {{\n  rankdir=BT;\n  node [shape=box, fontname=\"Helvetica\"];\n");
        for (at, (shape, lines)) in self.nodes.iter().enumerate() {
            let escape =
                |line: &String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
            let label = lines.iter().map(escape).collect::<Vec<_>>().join("\\n");
            let style = match shape {
                Shape::Box => "",
                Shape::Bold => ", style=bold",
                Shape::Rounded => ", style=rounded",
                Shape::Dashed => ", style=dashed",
            };
            _ = writeln!(out, "  n{at} [label=\"{label}\"{style}];");
        }
        for Arrow { from, to, label, is_dashed } in &self.edges {
            let label = label.map(|label| format!("label=\"{label}\", fontname=\"Helvetica\""));
            let options: Vec<String> =
                label.into_iter().chain(is_dashed.then(|| "style=dashed".into())).collect();
            let options =
                if options.is_empty() { String::new() } else { format!(" [{}]", options.join(", ")) };
            _ = writeln!(out, "  n{from} -> n{to}{options};");
        }
        out + "}\n"
    }

    /// Arrows point upward.
    pub fn to_mermaid(&self) -> String {
        let mut out = String::from("flowchart BT\n");
        for (at, (shape, lines)) in self.nodes.iter().enumerate() {
            let label = lines.iter().map(|line| mermaid_text(line)).collect::<Vec<_>>().join("<br/>");
            let (open, close) = if *shape == Shape::Rounded { ('(', ')') } else { ('[', ']') };
            _ = writeln!(out, "  n{at}{open}\"{label}\"{close}");
            match shape {
                Shape::Bold => _ = writeln!(out, "  style n{at} stroke-width:3px"),
                Shape::Dashed => _ = writeln!(out, "  style n{at} stroke-dasharray:4"),
                Shape::Box | Shape::Rounded => {}
            }
        }
        for Arrow { from, to, label, is_dashed } in &self.edges {
            let label = label.map(|label| format!("|{label}|")).unwrap_or_default();
            _ = writeln!(out, "  n{from} {}{label} n{to}", if *is_dashed { "-.->" } else { "-->" });
        }
        out
    }
}

/// Mermaid reads a label as Markdown and HTML, and finds some of its own words even within quotes.
/// So all but the plainest characters are written by number.
fn mermaid_text(line: &str) -> String {
    let mut out = String::new();
    for (at, letter) in line.char_indices() {
        let (before, after) = (&line[..at], &line[at + letter.len_utf8()..]);
        let is_plain = match letter {
            '(' | ')' | ',' | '/' | '\'' => true,
            ' ' => !before.ends_with("direction"),
            '.' => !before.ends_with("www") && after.starts_with(char::is_alphanumeric),
            '_' => before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric),
            _ => letter.is_alphanumeric(),
        };
        if is_plain {
            out.push(letter);
        } else {
            _ = write!(out, "#{};", u32::from(letter));
        }
        // Even when escaped, these begin a formula or an icon, or stand for an escape. A word joiner parts them.
        if ["$$", ":fa-", "ﬂ°", "¶ß"].iter().any(|markup| line[at..].starts_with(markup)) {
            out.push_str("#8288;");
        }
    }
    out
}
