//! The page that `--html` writes, in headless Chromium.

mod common;

use std::process::Command;

use common::{Folder, assert_has, run};

/// What the page's title is after `probe` has run in it. `None` without Chromium, which only CI insists on.
fn probed(folder: &Folder, probe: &str) -> Option<String> {
    let browser = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(|name| Command::new(name).arg("--version").output().is_ok());
    assert!(browser.is_some() || std::env::var_os("SKEPSIS_NEEDS_BROWSER").is_none(), "Chromium is not on the PATH");
    let page = folder.path().join("probed.html");
    std::fs::write(
        &page,
        format!("{}<script>document.title = (() => {{ {probe} }})()</script>", folder.read("page.html")),
    )
    .unwrap();
    let mut command = Command::new(browser?);
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    command
        .args(["--disable-component-update", "--disable-sync", "--dump-dom"])
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()));
    // Chromium does not start as root with its sandbox on.
    command.args((run(Command::new("id").arg("-u"), "").out.trim() == "0").then_some("--no-sandbox"));
    let ran = run(command.arg(format!("file://{}", page.display())), "");
    Some(
        ran.out
            .split(['<', '>'])
            .skip_while(|&part| part != "title")
            .nth(1)
            .unwrap_or_else(|| panic!("{}", ran.err))
            .into(),
    )
}

const LIT: &str = "const lit = () => [...document.querySelectorAll('aside div')].filter(line => getComputedStyle(line).position == 'sticky').map(line => line.id);";

#[test]
fn a_step_lights_up_its_rule_and_text_stays_text() {
    let folder = Folder::with(&[("a.lp", "p(\"</style><img src=x>\").\n\nq(X) :-\n  p(X).\n")]);
    folder.run(&["prove", "a.lp", "-q", "q(X)", "--html", "page.html"]);
    let page = folder.read("page.html");
    assert_has(&page, "&lt;img src=x&gt;");
    assert!(!page.contains("<script") && !page.contains("http"));
    let probe = format!("{LIT} const steps = document.querySelectorAll('input'); const after = own => (own.focus(), lit());
        return [lit(), after(steps[1]), after(steps[2]), after(document.querySelector('summary')), document.images.length].join('/');");
    probed(&folder, &probe).inspect(|title| assert_eq!(title, "/l0-3,l0-4/l0-1/l0-3,l0-4/0"));
}

#[test]
fn ten_thousand_steps_open() {
    let folder = Folder::with(&[("a.lp", "ok(0).\nok(N+1) :- ok(N), N >= 0.\n")]);
    folder.run(&["prove", "a.lp", "-q", "ok(3400)", "--html", "page.html"]);
    assert_eq!(folder.read("page.html").matches("<input").count(), 10_203);
    let probe = format!(
        "{LIT} const steps = document.querySelectorAll('input'); steps[1].focus(); return steps.length + '/' + lit();"
    );
    probed(&folder, &probe).inspect(|title| assert_eq!(title, "10203/l0-2"));
}
