//! Times skepsis beside clingo, SWI-Prolog and ABC, where they are installed, and prints the tables of docs/performance.md.
//!
//! `cargo bench -- [WORKLOAD...] [latency] [seed=N] [scale=N] [runs=N] [alone]`, where `alone` leaves the peers out.

mod machines;
mod workloads;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use skepsis::{Options, Program};
use wait4::Wait4;
use workloads::{Random, Workload};

const SKEPSIS: &str = env!("CARGO_BIN_EXE_skepsis");

/// CPU seconds and peak MiB.
#[derive(Clone, Copy)]
struct Cost(f64, u64);

/// The run with the median time, and its output. `None` if the command is not installed.
fn measure(folder: &Path, command: &[&str], runs: usize) -> Option<(Cost, String)> {
    let output = folder.join("output");
    let run = |_| {
        let mut child = Command::new(command[0]);
        child
            .args(&command[1..])
            .current_dir(folder)
            .stdout(std::fs::File::create(&output).ok()?)
            .stderr(Stdio::null());
        let usage = child.spawn().ok()?.wait4().ok()?.rusage;
        Some(Cost((usage.utime + usage.stime).as_secs_f64(), usage.maxrss >> 20))
    };
    let mut costs: Vec<_> = (0..runs).map(run).collect::<Option<_>>()?;
    costs.sort_by(|left, right| left.0.total_cmp(&right.0));
    Some((costs[runs / 2], std::fs::read_to_string(output).ok()?))
}

/// The fastest peer, after checking that each finds as many answers.
fn fastest_peer(
    folder: &Path,
    name: &str,
    work: &Workload,
    runs: usize,
    answers: usize,
) -> Option<(&'static str, Cost)> {
    let mut results = Vec::new();
    if let Some(program) = &work.for_clingo {
        let (query, has_variable) = (&work.query, work.query.contains('X'));
        let ending = if has_variable { format!("#show. #show X : {query}.") } else { format!(":- {query}.") };
        std::fs::write(folder.join("clingo.lp"), format!("{program}\n{ending}")).ok()?;
        let clingo: &[_] = if measure(folder, &["clingo", "--version"], 1).is_some() {
            &["clingo"]
        } else {
            &["python3", "-m", "clingo"]
        };
        let mode: &[_] = if has_variable { &["0", "--enum-mode=cautious"] } else { &[] };
        // The default configuration takes minutes on steps, and on policy all the time is grounding.
        let configurations =
            [("clingo", "--configuration=auto", "steps"), ("clingo, trendy", "--configuration=trendy", "policy")];
        for (peer, configuration, _) in configurations.into_iter().filter(|own| own.2 != name) {
            let command = [clingo, &["clingo.lp", "--outf=2", "--quiet=1", configuration], mode].concat();
            let Some((cost, output)) = measure(folder, &command, runs) else { continue };
            let Ok(record) = serde_json::from_str::<serde_json::Value>(&output) else { continue };
            let cautious =
                record["Call"][0]["Witnesses"].as_array().and_then(|all| all.last()?["Value"].as_array()).map(Vec::len);
            results.push((
                peer,
                cost,
                cautious.filter(|_| has_variable).unwrap_or(usize::from(record["Result"] == "UNSATISFIABLE")),
            ));
        }
    }
    if let Some(program) = &work.for_prolog {
        std::fs::write(folder.join("peer.pl"), program).ok()?;
        let goal = format!("({} -> writeln(proved) ; true)", work.query.replace("not ", "\\+ "));
        let ran = measure(folder, &["swipl", "-O", "-g", &goal, "-t", "halt", "peer.pl"], runs);
        results.extend(ran.map(|(cost, output)| ("SWI-Prolog", cost, usize::from(output.contains("proved")))));
    }
    if let Some(circuit) = &work.for_abc {
        std::fs::write(folder.join("peer.blif"), circuit).ok()?;
        let ran = measure(folder, &["berkeley-abc", "-c", "read peer.blif; strash; pdr"], runs);
        results.extend(ran.map(|(cost, output)| ("ABC", cost, usize::from(output.contains("Property proved")))));
    }
    results
        .iter()
        .for_each(|result| assert_eq!(result.2, answers, "{name}: {} has another number of answers", result.0));
    results.into_iter().map(|result| (result.0, result.1)).min_by(|left, right| left.1.0.total_cmp(&right.1.0))
}

fn row(folder: &Path, name: &str, work: &Workload, runs: usize, alone: bool) -> Option<String> {
    std::fs::write(folder.join("own.lp"), &work.program).ok()?;
    let prove = [SKEPSIS, "prove", "own.lp", "-q", &work.query, "--json", "-n", "0", "--timeout", "0"];
    let (own, output) = measure(folder, &prove, runs)?;
    let answers = serde_json::from_str::<serde_json::Value>(&output).ok()?["answers"].as_array()?.len();
    let proofs = if answers == 0 {
        "| | ".into()
    } else {
        let (proving, _) = measure(folder, &[&prove[..], &["--proof", "own.proof"]].concat(), runs)?;
        let (checking, output) =
            measure(folder, &[SKEPSIS, "check", "own.lp", "--proof", "own.proof", "--timeout", "0"], runs)?;
        assert!(output.starts_with("verified"), "{name}: {output}");
        format!("| {:.2} | {:.2} ", proving.0, checking.0)
    };
    let peer = (!alone).then(|| fastest_peer(folder, name, work, runs, answers)).flatten();
    let peer = peer.map_or("| | | |".into(), |(peer, cost)| {
        format!("| {peer} | {:.2} | {} | {:.3}", cost.0, cost.1, own.0 / cost.0)
    });
    Some(format!("| {name} | {:.2} | {} {peer} {proofs}|", own.0, own.1))
}

/// The time of a small query as a whole process, and of a point query over a million facts that are loaded.
fn latencies(folder: &Path) -> Option<String> {
    std::fs::write(folder.join("small.lp"), include_str!("../../examples/floating.lp")).ok()?;
    let (small, _) = measure(folder, &[SKEPSIS, "prove", "small.lp", "-q", "r(Y)"], 21)?;
    let facts: String = (0..1_000_000).map(|number| format!("edge({number},{}).\n", number * 7 % 1000)).collect();
    let options = Options::default();
    let mut program = Program::from_text(&facts, &options).ok()?;
    program.prove("edge(0,Y)", &options).ok()?;
    let start = Instant::now();
    (1..=1000).try_for_each(|number| program.prove(&format!("edge({},Y)", number * 997), &options).ok().map(drop))?;
    Some(format!("A small query: {:.1} ms. A point query: {:.2} ms.", small.0 * 1000.0, start.elapsed().as_secs_f64()))
}

fn main() {
    let words: Vec<_> = std::env::args().skip(1).collect();
    let has = |word: &str| words.iter().any(|own| own == word);
    let number =
        |name: &str, default| words.iter().find_map(|word| word.strip_prefix(name)?.parse().ok()).unwrap_or(default);
    let (folder, has_names) =
        (tempfile::tempdir().expect("a scratch folder"), has("latency") || workloads::ALL.iter().any(|own| has(own.0)));
    println!(
        "| workload | s | MiB | fastest peer | s | MiB | ratio | with `--proof`, s | `check`, s |\n|{}",
        " --- |".repeat(9)
    );
    for (name, generate) in workloads::ALL.iter().filter(|own| !has_names || has(own.0)) {
        let work = generate(&mut Random(number("seed=", 0) as u64), number("scale=", 1));
        println!(
            "{}",
            row(folder.path(), name, &work, number("runs=", 3), has("alone")).expect("skepsis gives a result")
        );
    }
    if !has_names || has("latency") {
        println!("\n{}", latencies(folder.path()).expect("skepsis gives a result"));
    }
}
