//! The commands among files, links, pipes, signals and the limits of the system.
#![cfg(unix)]

mod common;

use std::io::Read;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use common::{BINARY, Folder, Ran, assert_has, kill, run};

const SIGHUP: i32 = 1;
const SIGTERM: i32 = 15;

/// Runs a bash script in which `skepsis` is the binary.
fn shell(folder: &Folder, script: &str) -> Ran {
    let script = format!("skepsis() {{ \"$0\" \"$@\"; }}; {script}");
    run(Command::new("bash").current_dir(folder.path()).args(["-c", &script, BINARY]), "")
}

fn with_fact() -> Folder {
    Folder::with(&[("a.lp", "a.")])
}

fn names(folder: &Folder) -> Vec<String> {
    let entries = std::fs::read_dir(folder.path()).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn output_to_a_descriptor_adds_to_its_file() {
    let folder = with_fact();
    folder.run(&["prove", "a.lp", "-q", "a", "--proof=proof", "--html=html", "--dot=dot", "--latex=latex"]);
    shell(&folder, "ln -s /dev/stdout link");
    let mut targets = vec![
        ("/dev/stdout >>log", "yes\n"),
        ("/dev/fd/1 >>log", "yes\n"),
        ("link >>log", "yes\n"),
        ("log >>log", "yes\n"),
        ("/dev/stderr 2>>log", ""),
        ("log 2>>log", ""),
        ("/dev/fd/7 7>>log", ""),
    ];
    if cfg!(target_os = "linux") {
        targets.extend([("/proc/self/fd/1 >>log", "yes\n"), ("/proc/self/fd/7 7>>log", "")]);
    }
    for option in ["proof", "html", "dot", "latex"] {
        for (target, text) in &targets {
            let ran = shell(&folder, &format!("echo old >log; skepsis prove a.lp -q a --{option}={target}"));
            let expected = format!("old\n{text}{}", folder.read(option));
            assert_eq!((ran.code, folder.read("log")), (0, expected), "--{option}={target}");
        }
    }
    let proof = folder.read("proof");
    shell(&folder, "{ echo old; skepsis prove a.lp -q a --proof /dev/stdout; echo new; } >log");
    assert_eq!(folder.read("log"), format!("old\nyes\n{proof}new\n"));
    shell(&folder, "echo old >log; printf 'a\\n:save /dev/stdout\\n' | skepsis a.lp >>log");
    assert_eq!(folder.read("log"), format!("old\nyes\n{proof}Wrote the proof of a to /dev/stdout.\n"));
}

#[test]
fn an_output_file_keeps_its_mode_and_a_new_one_follows_the_umask() {
    let folder = with_fact();
    shell(&folder, "umask 027; echo >own; chmod 600 own; echo >all; chmod 666 all");
    shell(&folder, "umask 027; skepsis prove a.lp -q a --proof own --html all --dot=new");
    let mode = |name| folder.path().join(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!(["own", "all", "new"].map(mode), [0o600, 0o666, 0o640]);
    assert_eq!(folder.run(&["check", "a.lp", "--proof", "own"]).code, 0);
}

#[test]
fn a_link_is_written_through_even_if_it_dangles() {
    let folder = with_fact();
    shell(&folder, "mkdir sub; ln -s sub/second first; ln -s real sub/second; ln -s loop loop; ln -s none/x lost");
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "a", "--proof", "first"]).code, 0);
    assert_eq!(folder.run(&["check", "a.lp", "--proof", "sub/real"]).code, 0);
    for path in ["loop", "lost", "sub"] {
        let ran = folder.run(&["prove", "a.lp", "-q", "a", "--proof", path]);
        assert_has(&ran.err, &format!("error: cannot write {path}: "));
        assert_eq!((ran.code, &*ran.out), (2, ""));
    }
    assert!(["first", "sub/second", "loop", "lost"].iter().all(|name| folder.path().join(name).is_symlink()));
}

#[test]
fn an_old_proof_that_stays_is_pointed_out() {
    let folder =
        Folder::with(&[("a.lp", "a. b | c."), ("fages.lp", include_str!("../examples/fages.lp")), ("p", "old")]);
    let warning = "warning: there is nothing to write to p, so it still has its old content\n";
    for (command, code) in [
        ("prove a.lp -q b", 1),
        ("prove fages.lp -q z --timeout 0.1", 3),
        ("prove silent -q z --timeout 0.1", 3),
        ("consistent a.lp", 0),
        ("consistent silent --timeout 0.1", 3),
    ] {
        let ran = shell(&folder, &format!("[ -p silent ] || mkfifo silent; skepsis {command} --proof p"));
        assert_has(&ran.err, warning);
        assert_eq!((ran.code, &*folder.read("p")), (code, "old"), "{command}");
    }
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "b", "--proof", "new"]).err, "");
    assert_eq!(folder.run(&["prove", "a.lp", "-q", "a", "--proof", "p"]).err, "");
}

/// Starts a command whose first answer is more than a pipe holds, so that it stays in the middle of its work.
fn stalled(launcher: &str) -> (Folder, Child) {
    let folder = Folder::with(&[("a.lp", format!("p(\"{}\").", "x".repeat(1 << 21)))]);
    let mut command = Command::new(launcher);
    command.args([BINARY, "prove", "a.lp", "-q", "p(X)", "--timeout=0", "--proof=proof", "--html=page"]);
    let mut child = command.current_dir(folder.path()).stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    (folder, child)
}

#[test]
fn a_signal_leaves_no_file_behind() {
    let (folder, mut child) = stalled("env");
    kill("TERM", child.id());
    assert_eq!(child.wait().unwrap().signal(), Some(SIGTERM));
    assert_eq!(names(&folder), ["a.lp"]);

    let (folder, mut child) = stalled("env");
    while child.try_wait().unwrap().is_none() {
        kill("INT", child.id());
    }
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(names(&folder), ["a.lp"]);
}

#[test]
fn a_hang_up_ends_the_process_unless_it_is_ignored() {
    // The tests themselves may run under `nohup`, which a child inherits.
    let is_ignored = Command::new("sh").args(["-c", "kill -HUP $$"]).status().unwrap().success();
    if !is_ignored {
        let (folder, mut child) = stalled("env");
        kill("HUP", child.id());
        assert_eq!(child.wait().unwrap().signal(), Some(SIGHUP));
        assert_eq!(names(&folder), ["a.lp"]);
    }
    let (folder, child) = stalled("nohup");
    kill("HUP", child.id());
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
    assert_eq!(names(&folder), ["a.lp", "page", "proof"]);
}

#[test]
fn the_time_limit_covers_a_silent_pipe() {
    let folder = Folder::with(&[("a.lp", "a."), ("outer.lp", "#include \"unopened\".")]);
    shell(&folder, "mkfifo unopened silent; skepsis prove a.lp -q a --proof proof");
    for command in [
        "prove unopened -q a",
        "prove silent -q a",
        "prove /dev/fd/7 -q a",
        "prove - -q a <&7",
        "prove outer.lp -q a",
        "analyze unopened",
        "check a.lp --proof unopened",
        "check a.lp --proof - <&7",
        // A proof that has not ended is not accepted.
        "check a.lp --proof silent $(cat proof >&7)",
        "prove a.lp -q a --proof unopened",
        "prove a.lp -q a --html unopened",
        "consistent a.lp --proof unopened",
        "analyze a.lp --dot=unopened",
    ] {
        let ran = shell(&folder, &format!("exec 7<>silent; skepsis {command} --timeout 0.1"));
        assert_eq!((ran.code, &*ran.out), (3, "unknown: the time limit was reached\n"), "{command}: {}", ran.err);
    }
}

#[test]
fn a_pipe_that_is_served_works_like_a_file() {
    let script =
        "mkfifo pipe; skepsis prove <(echo a.) -q a --proof pipe >said & skepsis check a.lp --proof pipe; wait";
    let folder = with_fact();
    assert_eq!((&*shell(&folder, script).out, &*folder.read("said")), ("verified: ?- a.\n", "yes\n"));
}

#[test]
fn a_reader_that_stalls_is_given_up_on() {
    let folder = Folder::with(&[("a.lp", format!("a.\n{}", "%\n".repeat(1900))), ("b.lp", "%\n".repeat(1900))]);
    let ran = shell(&folder, "mkfifo pipe; exec 7<>pipe; skepsis prove a.lp b.lp -q a --html pipe --timeout 1");
    assert_eq!((ran.code, &*ran.err), (2, "error: cannot write pipe: the time limit was reached\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_memory_limit_of_the_system_gives_unknown() {
    let folder = Folder::with(&[("large.lp", "p(1..10000000000). q :- p(X), not p(X + 1), X < 0."), ("a.lp", "q.")]);
    for limit in ["-v 300000", "-d 100000"] {
        let ran = shell(&folder, &format!("ulimit {limit}; skepsis prove large.lp -q q --timeout 0 --max-memory 0"));
        assert_eq!((ran.code, &*ran.out), (3, "unknown: the memory limit was reached\n"), "{limit}: {}", ran.err);
        assert_eq!(shell(&folder, &format!("ulimit {limit}; skepsis prove a.lp -q q")).out, "yes\n");
    }
}
