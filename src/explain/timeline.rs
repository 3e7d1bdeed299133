//! The rows of a timeline.

use rustc_hash::FxHashSet;

use crate::syntax::Printer;
use crate::term::Term;
use crate::time::{Moment, Timeline};

/// How many rows there are at most, and how many atoms a row names.
const ROWS: usize = 100;
const ATOMS: usize = 40;

/// One row of a timeline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    pub time: String,
    pub change: String,
}

/// A row for each step with what has changed, and one for each run of steps in which nothing does. Then how it goes on.
pub(crate) fn timeline_rows(printer: Printer, timeline: &Timeline) -> (Vec<Row>, String) {
    let steps = &timeline.steps;
    // Numerals are counted, since they soon grow long.
    let time =
        |step: usize| printer.terms.as_integer(steps[step].time).map_or(step.to_string(), |time| time.to_string());
    let mut rows = Vec::new();
    let mut next = 0;
    while next < steps.len() {
        let is_unchanged = |&step: &usize| step > 0 && steps[step].features == steps[step - 1].features;
        let last = (next..steps.len()).take_while(is_unchanged).last();
        rows.push(match last {
            Some(last) if last > next => {
                Row { time: format!("{} to {}", time(next), time(last)), change: "no change".into() }
            }
            _ => {
                let earlier = next.checked_sub(1).map(|step| &steps[step]);
                Row { time: time(next), change: change(printer, earlier, &steps[next]) }
            }
        });
        next = last.unwrap_or(next) + 1;
    }
    if rows.len() > ROWS {
        let left_out = rows.len() - ROWS;
        rows.splice(
            ROWS / 2..ROWS / 2 + left_out,
            [Row { time: "...".into(), change: format!("{left_out} more rows") }],
        );
    }
    (rows, timeline.loop_step.map_or("then time stops".into(), |step| format!("then from step {} again", time(step))))
}

fn change(printer: Printer, earlier: Option<&Moment>, moment: &Moment) -> String {
    let none = Vec::new();
    let before = earlier.map_or(&none, |earlier| &earlier.features);
    let only_in = |first: &[Term], second: &[Term]| {
        let second: FxHashSet<_> = second.iter().collect();
        first.iter().filter(|feature| !second.contains(feature)).copied().collect::<Vec<_>>()
    };
    let list = |features: &[Term]| {
        let texts: Vec<_> = features.iter().take(ATOMS).map(|&feature| printer.brief().term(feature)).collect();
        let more =
            if features.len() > ATOMS { format!(", and {} more", features.len() - ATOMS) } else { String::new() };
        texts.join(", ") + &more
    };
    let mut lost = only_in(before, &moment.features);
    // A term of `#show` has its time in it, so it is plain that it does not last.
    lost.retain(|feature| earlier.is_none_or(|earlier| !earlier.atoms.contains(feature)));
    match (&only_in(&moment.features, before)[..], &lost[..]) {
        ([], []) if moment.features.is_empty() => "nothing".into(),
        ([], []) => "no change".into(),
        (gained, []) => list(gained),
        ([], _) if moment.features.is_empty() => "nothing".into(),
        (gained, _) if gained.len() == moment.features.len() => format!("only {}", list(gained)),
        ([], lost) => format!("no longer {}", list(lost)),
        (gained, lost) => format!("{}; no longer {}", list(gained), list(lost)),
    }
}
