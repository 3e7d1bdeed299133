//! Headless Chromium, driven through its DevTools pipe.
//!
//! `:focus` matches only while the window has the focus, which a headless window gets at no fixed time. So the page is
//! told that it has the focus before it is loaded, and a script runs only once it has loaded.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use super::run;

const NAMES: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS: [&str; 8] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];

pub struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    log: PathBuf,
    last_id: u64,
    /// The tab that calls go to, once there is one.
    session: Option<Value>,
    /// The loaders whose page has finished loading.
    loaded: Vec<Value>,
}

impl Browser {
    /// Keeps its profile and its log in `folder`. `None` without Chromium, which only CI insists on.
    pub fn start(folder: &Path) -> Option<Self> {
        let Some(name) = NAMES.into_iter().find(|name| Command::new(name).arg("--version").output().is_ok()) else {
            assert!(std::env::var_os("SKEPSIS_NEEDS_BROWSER").is_none(), "Chromium is not on the PATH");
            return None;
        };
        let log = folder.join("browser.log");
        let mut command = Command::new("sh");
        // Chromium reads calls from descriptor 3 and replies on 4.
        command.args(["-c", "exec \"$0\" \"$@\" 3<&0 4>&1 </dev/null >&2", name]).args(FLAGS);
        command.arg(format!("--user-data-dir={}", folder.join("profile").display()));
        // Chromium does not start as root with its sandbox on.
        if run(Command::new("id").arg("-u"), "").out.trim() == "0" {
            command.arg("--no-sandbox");
        }
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(std::fs::File::create(&log).unwrap());
        let mut process = command.spawn().unwrap();
        let replies = BufReader::new(process.stdout.take().unwrap());
        Some(Self { process, replies, log, last_id: 0, session: None, loaded: Vec::new() })
    }

    /// Opens a file in a new tab that has the focus, and waits until it has loaded.
    pub fn open(&mut self, page: &Path) {
        let tab = self.call("Target.createTarget", json!({"url": "about:blank"}));
        let attached = self.call("Target.attachToTarget", json!({"targetId": tab["targetId"], "flatten": true}));
        self.session = Some(attached["sessionId"].clone());
        self.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true}));
        self.call("Page.enable", json!({}));
        self.call("Page.setLifecycleEventsEnabled", json!({"enabled": true}));
        let navigation = self.call("Page.navigate", json!({"url": format!("file://{}", page.display())}));
        while !self.loaded.contains(&navigation["loaderId"]) {
            self.receive();
        }
    }

    /// What the body of a function returns in the open page.
    pub fn evaluate(&mut self, body: &str) -> Value {
        let expression = format!("(() => {{ {body} }})()");
        let outcome = self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}));
        assert!(outcome["exceptionDetails"].is_null(), "{outcome}");
        outcome["result"]["value"].clone()
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.last_id += 1;
        let mut call = json!({"id": self.last_id, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        self.process.stdin.as_ref().unwrap().write_all(format!("{call}\0").as_bytes()).unwrap();
        loop {
            let message = self.receive();
            if message["id"] == self.last_id {
                assert!(message["error"].is_null(), "{method}: {message}");
                return message["result"].clone();
            }
        }
    }

    fn receive(&mut self) -> Value {
        let mut bytes = Vec::new();
        self.replies.read_until(0, &mut bytes).unwrap();
        assert_eq!(bytes.pop(), Some(0), "Chromium ended:\n{}", std::fs::read_to_string(&self.log).unwrap());
        let message: Value = serde_json::from_slice(&bytes).unwrap();
        if message["method"] == "Page.lifecycleEvent" && message["params"]["name"] == "load" {
            self.loaded.push(message["params"]["loaderId"].clone());
        }
        message
    }
}

impl Drop for Browser {
    /// Chromium quits when its pipe is closed, which waiting for it does.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
