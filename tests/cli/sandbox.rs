//! Runs `zedgen` in a folder of its own, and looks into what it wrote.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

/// The program under test: the one that `ZEDGEN` names, or else the one built with the tests.
pub fn program() -> PathBuf {
    std::env::var_os("ZEDGEN").map_or(env!("CARGO_BIN_EXE_zedgen").into(), PathBuf::from)
}

/// A file of the repository.
pub fn repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A number that the environment may set, to run more cases than every run can afford.
pub fn setting(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().expect("a number"))
}

/// A specification of these paragraphs, which are the lines of a `zed` environment.
pub fn zed(paragraphs: &[&str]) -> String {
    paragraphs
        .iter()
        .map(|paragraph| format!("\\begin{{zed}} {paragraph} \\end{{zed}}\n"))
        .collect()
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Sandbox {
        Sandbox(tempfile::tempdir().unwrap())
    }

    /// A sandbox in which `spec.zed` has this text.
    pub fn with_spec(text: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("spec.zed", text);
        sandbox
    }

    /// A sandbox in which `spec.zed` is a copy of a file of the repository.
    pub fn with_copy(path: &str) -> Sandbox {
        Sandbox::with_spec(&fs::read_to_string(repository(path)).unwrap())
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs zedgen with arguments that have no blanks in them.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>(), "")
    }

    pub fn run_with(&self, arguments: &[&str], input: &str) -> Run {
        let mut command = assert_cmd::Command::new(program());
        command
            .current_dir(self.folder())
            .args(arguments)
            .write_stdin(input)
            .output()
            .unwrap()
            .into()
    }

    /// Runs a shell script, with zedgen on its path.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        let folder = program().parent().unwrap().display().to_string();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        let mut command = assert_cmd::Command::new("sh");
        command
            .current_dir(self.folder())
            .env("PATH", path)
            .args(["-ec", script])
            .output()
            .unwrap()
            .into()
    }

    /// The suite of `spec.zed`.
    #[track_caller]
    pub fn suite(&self, options: &str) -> Value {
        self.run(&format!("generate spec.zed --format json {options}")).json()
    }
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Run {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        assert!(!text(&output.stderr).contains("failed its audit"), "{}", text(&output.stderr));
        Run {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, Some(code), "{}", self.stderr);
        self
    }

    /// Asserts that standard error has this in it.
    #[track_caller]
    pub fn says(self, words: &str) -> Run {
        assert!(self.stderr.contains(words), "expected {words:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.exits(0).stdout).unwrap()
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub fn texts(list: &Value) -> Vec<&str> {
    items(list).iter().map(|text| text.as_str().unwrap()).collect()
}

/// The entries of every operation under `key`: `classes` or `cases`.
pub fn all<'a>(suite: &'a Value, key: &str) -> Vec<&'a Value> {
    items(&suite["operations"]).iter().flat_map(|operation| items(&operation[key])).collect()
}

pub fn names<'a>(entries: impl IntoIterator<Item = &'a Value>) -> Vec<&'a str> {
    entries.into_iter().map(|entry| entry["name"].as_str().unwrap()).collect()
}

/// The predicate and the verdict of each class that a tactic made.
pub fn classes_of(suite: &Value, tactic: &str) -> Vec<String> {
    let made = all(suite, "classes").into_iter().filter(|class| class["tactic"] == tactic);
    made.map(|class| {
        format!("{}: {}", texts(&class["predicate"]).join("; "), class["verdict"].as_str().unwrap())
    })
    .collect()
}
