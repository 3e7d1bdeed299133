//! The page that `--html` writes, in headless Chromium.

mod common;

use common::browser::Browser;
use common::{Folder, assert_has};

/// What `probe` returns in the page. `None` without Chromium.
fn probed(folder: &Folder, probe: &str) -> Option<serde_json::Value> {
    let mut browser = Browser::start(folder.path())?;
    browser.open(&folder.path().join("page.html"));
    Some(browser.evaluate(probe))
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
    probed(&folder, &probe).inspect(|seen| assert_eq!(seen, "/l0-3,l0-4/l0-1/l0-3,l0-4/0"));
}

#[test]
fn ten_thousand_steps_open() {
    let folder = Folder::with(&[("a.lp", "ok(0).\nok(N+1) :- ok(N), N >= 0.\n")]);
    folder.run(&["prove", "a.lp", "-q", "ok(3400)", "--html", "page.html"]);
    assert_eq!(folder.read("page.html").matches("<input").count(), 10_203);
    let probe = format!(
        "{LIT} const steps = document.querySelectorAll('input'); steps[1].focus(); return steps.length + '/' + lit();"
    );
    probed(&folder, &probe).inspect(|seen| assert_eq!(seen, "10203/l0-2"));
}
