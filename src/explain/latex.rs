//! Derivations as LaTeX tables, which need only the `amssymb` package.

use super::Trace;
use crate::syntax::printable;

fn escaped(text: &str) -> String {
    let character = |c: char| match c {
        '□' => "$\\Box$".into(),
        '∅' => "$\\emptyset$".into(),
        '|' => "$\\mid$".into(),
        '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '<' | '>' | '"' | '`' => {
            format!("{{\\ttfamily\\symbol{{{}}}}}", c as u32)
        }
        '\n' => " ".into(),
        _ => c.to_string(),
    };
    printable(text).chars().map(character).collect()
}

pub(crate) fn latex(trace: &Trace) -> String {
    let (columns, rows): (_, Vec<_>) = match trace {
        Trace::Derivation(lines) | Trace::Lemmas(lines) | Trace::Induction(lines) => (
            "r@{\\quad}p{18em}",
            lines
                .iter()
                .map(|line| format!("\\texttt{{{}}} & {}", escaped(&line.s_goal), escaped(&line.reason)))
                .collect(),
        ),
        Trace::Certificate(instances, _) => {
            let instances = instances.iter().map(|instance| format!("\\texttt{{{}}}", escaped(&instance.text)));
            (
                "l",
                ["The proof is a module certificate, which uses these instances:".into()]
                    .into_iter()
                    .chain(instances)
                    .collect(),
            )
        }
    };
    format!("\\begin{{tabular}}{{{columns}}}\n{} \\\\\n\\end{{tabular}}\n", rows.join(" \\\\\n"))
}
