//! The transcripts in the README and in `docs/` are what the binary prints.
//!
//! In a `console` block, `$ ` starts a command. If it starts the REPL, the lines after `?- ` and `step> ` and a lone `;`
//! are its input. A line `...` stands for any lines.

mod common;

use std::process::Command;

use common::{BINARY, Folder, files, run};

fn fits(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        [first, rest @ ..] if first.trim() == "..." => (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..])),
        [first, rest @ ..] => actual.first() == Some(first) && fits(rest, &actual[1..]),
    }
}

#[test]
fn transcripts_are_true() {
    let examples = ["lp", "pl", "proof"].map(|extension| files("examples", extension)).concat();
    let examples: Vec<_> = examples.iter().map(|path| (path.to_str().unwrap(), std::fs::read(path).unwrap())).collect();
    let (mut count, mut wrong) = (0, String::new());
    for path in [vec!["README.md".into()], files("docs", "md")].concat() {
        let (text, folder) = (std::fs::read_to_string(&path).unwrap(), Folder::with(&examples));
        let blocks = text.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for transcript in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, lines) = transcript.split_once('\n').unwrap_or((transcript, ""));
            let is_repl = command.starts_with("skepsis examples/");
            let typed = |line: &'_ str| -> Option<String> {
                line.strip_prefix("?- ")
                    .or(line.strip_prefix("step> "))
                    .or((line == ";").then_some(";"))
                    .filter(|_| is_repl)
                    .map(|own| format!("{own}\n"))
            };
            let (input, expected): (String, Vec<_>) = (
                lines.lines().filter_map(typed).collect(),
                lines.lines().filter(|line| typed(line).is_none()).collect(),
            );
            let script = format!(
                "skepsis() {{ \"$0\" \"$@\"; }}; {} 2>&1",
                command.replace("cargo run --release --", "skepsis")
            );
            let ran = run(Command::new("sh").current_dir(folder.path()).args(["-c", &script, BINARY]), &input);
            if !fits(&expected, &ran.out.lines().collect::<Vec<_>>()) {
                wrong += &format!("{}:\n$ {command}\n{}\n", path.display(), ran.out);
            }
            count += 1;
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
    assert!(count >= 10, "{count}");
}
