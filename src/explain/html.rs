//! One self-contained page with the trees and derivations beside the source.
//!
//! It has no script. The tree folds by `details`, the steps are radio buttons that the arrow keys move through, and a
//! style rule for each statement lights it up while something that cites it has the focus.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use super::timeline::Row;
use super::trace::TraceLine;
use super::tree::UNFOUNDED;
use super::{Trace, Tree};
use crate::program::{Label, Program};
use crate::syntax::printable;

/// A source with more lines shows only those near the statements that are cited.
const WHOLE_SOURCE: usize = 2000;
const NEAR: usize = 2;
/// How many statements can light up, and how many rows start unfolded. Both keep a large page quick.
const LIT: usize = 1000;
const UNFOLDED: usize = 300;
/// How many lines light up after the first of a statement.
const LIT_LINES: usize = 20;
/// Steps are grouped, so that the browser can skip the groups that are out of sight.
const GROUP: usize = 100;

const STYLE: &str = "
:root { color-scheme: light dark; --faint: light-dark(#667, #99a); --lit: light-dark(#ffe9a8, #5c4a10); --rule: light-dark(#d5d8e0, #444) }
body { margin: 0; height: 100vh; display: grid; grid-template-columns: minmax(0, 3fr) minmax(0, 2fr); font: 14px/1.6 ui-monospace, monospace }
main, aside { overflow: auto; padding: 0 1.5em }
aside { border-left: 1px solid var(--rule); background: light-dark(#f7f8fa, #1b1c20) }
h1, h2, h3, p { font-family: system-ui, sans-serif }
h1 { font-size: 1.4em } h2 { font-size: 1.15em } h3 { font-size: 1em; margin-bottom: .3em } h3 small { font-weight: normal }
small, .n { color: var(--faint) } small { margin-left: 1em }
details > details, details > .leaf { margin-left: .35em; padding-left: 1.1em; border-left: 1px solid var(--rule) }
summary, .leaf span, label { cursor: pointer } .leaf span { display: block; padding-left: 1em }
summary:focus, .leaf span:focus, label:has(:checked), :target > summary { background: var(--lit); outline: none }
.all { margin: 1em 0 } .steps { max-height: 60vh; overflow: auto; margin-bottom: 1.5em; border: 1px solid var(--rule) }
.steps div { content-visibility: auto; contain-intrinsic-size: auto 3000px }
label { display: block; padding: .1em .5em .1em 6em; text-indent: -5.5em } label small { display: block; margin: 0; text-indent: 0 }
.n { display: inline-block; min-width: 3em; margin-right: 1em; text-align: right; text-indent: 0; user-select: none }
table { border-collapse: collapse } th, td { padding: .1em .8em; border: 1px solid var(--rule); vertical-align: top }
th { color: var(--faint); font-weight: normal; text-align: right; white-space: nowrap }
aside div { padding-left: 6em; text-indent: -6em; white-space: pre-wrap; overflow-wrap: anywhere }
";

/// What the page shows about one answer, or about a query without one.
pub(crate) struct Exhibit {
    pub heading: String,
    pub tree: Option<Arc<Tree>>,
    /// One for each instance that the proof goes through.
    pub traces: Vec<Arc<Trace>>,
    /// For a model over time: its rows, and how they go on.
    pub timeline: Option<(Vec<Row>, String)>,
}

fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[derive(Default)]
struct Page {
    body: String,
    cited: BTreeSet<u32>,
    /// How many derivations it has so far.
    derivations: usize,
}

impl Page {
    /// The class of an element that cites a rule.
    fn cite(&mut self, rule: Option<Label>) -> String {
        self.cited.extend(rule.map(|label| label.statement));
        rule.map(|label| format!(" class=\"s{}\"", label.statement)).unwrap_or_default()
    }

    fn tree(&mut self, tree: &Tree, exhibit: usize) {
        let mut open = 0;
        for (number, row) in tree.rows().into_iter().enumerate() {
            self.body += &"</details>".repeat(open - row.depth.min(open));
            let node = &tree.nodes[row.node];
            let (class, text, note) = (self.cite(node.rule), escaped(&node.text), escaped(&node.note));
            let is_parent = row.is_open && !node.children.is_empty();
            open = row.depth + usize::from(is_parent);
            let _ = match (is_parent, row.mark) {
                (true, mark) => {
                    let id = mark.map(|mark| format!(" id=\"m{exhibit}-{mark}\"")).unwrap_or_default();
                    let unfolded = if number < UNFOLDED { " open" } else { "" };
                    writeln!(self.body, "<details{id}{unfolded}><summary{class}>{text}<small>{note}</small></summary>")
                }
                (false, Some(mark)) => {
                    let reason = if node.is_unfounded { UNFOUNDED } else { "go to its proof" };
                    let link = format!("<a href=\"#m{exhibit}-{mark}\">{reason}</a>");
                    writeln!(
                        self.body,
                        "<div class=\"leaf\"><span tabindex=\"0\"{class}>{text}<small>{link}</small></span></div>"
                    )
                }
                (false, None) => writeln!(
                    self.body,
                    "<div class=\"leaf\"><span tabindex=\"0\"{class}>{text}<small>{note}</small></span></div>"
                ),
            };
        }
        self.body += &"</details>".repeat(open);
    }

    fn timeline(&mut self, rows: &[Row], ending: &str) {
        self.body += "<h3>Timeline<small>Each row has what has changed.</small></h3>\n<table>\n";
        for Row { time, change } in rows {
            let _ = writeln!(self.body, "<tr><th>{}</th><td>{}</td></tr>", escaped(time), escaped(change));
        }
        let _ = writeln!(self.body, "</table>\n<p>{}</p>", escaped(ending));
    }

    /// Several derivations start folded, so that the tree is what is read first.
    fn derivations(&mut self, traces: &[Arc<Trace>]) {
        let mut derivations = Vec::new();
        for trace in traces {
            if let Trace::Derivation(lines) | Trace::Lemmas(lines) | Trace::Induction(lines) = &**trace {
                derivations.push(lines);
            }
        }
        let is_folded = derivations.len() > 1;
        if is_folded {
            let count = derivations.len();
            let _ = writeln!(self.body, "<details class=\"all\"><summary>{count} derivations of instances</summary>");
        }
        for lines in derivations {
            self.steps(lines);
        }
        if is_folded {
            self.body += "</details>\n";
        }
    }

    fn steps(&mut self, lines: &[TraceLine]) {
        let derivation = self.derivations;
        self.derivations += 1;
        self.body +=
            "<h3>Derivation<small>Click a step, then use the arrow keys.</small></h3>\n<div class=\"steps\"><div>\n";
        for (number, line) in lines.iter().enumerate() {
            let (class, s_goal, reason) = (self.cite(line.rule), escaped(&line.s_goal), escaped(&line.reason));
            let group = if number > 0 && number % GROUP == 0 { "</div><div>" } else { "" };
            let input = format!("<input type=\"radio\" name=\"d{derivation}\"{class}>");
            let _ = writeln!(
                self.body,
                "{group}<label>{input}<span class=\"n\">{number}</span>{s_goal}<small>{reason}</small></label>"
            );
        }
        self.body += "</div></div>\n";
    }

    /// The sources, and the style rule that lights their lines up.
    fn sources(&self, program: &Program) -> (String, String) {
        let spans: Vec<_> =
            self.cited.iter().take(LIT).filter_map(|&statement| Some((statement, program.span(statement)?))).collect();
        let mut html = String::new();
        let mut selectors = Vec::new();
        for (number, source) in (0..).zip(&program.sources) {
            let mut wanted = BTreeSet::new();
            for &(statement, span) in spans.iter().filter(|(_, span)| span.source == number) {
                let first = source.line(span.start);
                let last = source.line(span.end).min(first + LIT_LINES);
                wanted.extend(first.saturating_sub(NEAR)..=last + NEAR);
                selectors.extend(
                    (first..=last).map(|line| format!("main:has(.s{statement}:focus) + aside #l{number}-{line}")),
                );
            }
            let _ = writeln!(html, "<h2>{}</h2>", escaped(&source.name));
            let is_whole = source.line(source.text.len() as u32) <= WHOLE_SOURCE;
            for (line, text) in (1..).zip(source.text.lines()).filter(|(line, _)| is_whole || wanted.contains(line)) {
                let _ = writeln!(
                    html,
                    "<div id=\"l{number}-{line}\"><span class=\"n\">{line}</span>{}</div>",
                    escaped(&text[..text.floor_char_boundary(2000)])
                );
            }
        }
        // A sticky line stays in sight however far the source is scrolled.
        let lit =
            format!("{} {{ background: var(--lit); position: sticky; top: 0; bottom: 0 }}", selectors.join(",\n"));
        (html, if selectors.is_empty() { String::new() } else { lit })
    }
}

pub(crate) fn html(program: &Program, exhibits: &[Exhibit]) -> String {
    let mut page = Page::default();
    for (number, exhibit) in exhibits.iter().enumerate() {
        let _ = writeln!(page.body, "<h1>{}</h1>", escaped(&exhibit.heading));
        if let Some(tree) = &exhibit.tree {
            page.tree(tree, number);
        }
        if let Some((rows, ending)) = &exhibit.timeline {
            page.timeline(rows, ending);
        }
        page.derivations(&exhibit.traces);
    }
    let (sources, lit) = page.sources(program);
    let title = escaped(exhibits.first().map_or("skepsis", |exhibit| &exhibit.heading));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{title}</title>\n<style>{STYLE}{lit}\n</style>\n</head>\n<body>\n<main>\n{}</main>\n<aside>\n{sources}</aside>\n</body>\n</html>\n",
        page.body
    )
}
