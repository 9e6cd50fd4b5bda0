//! What earlier releases wrote keeps its meaning. `fixtures/released` is the output of the first,
//! and `fixtures/released-2` of the second, which added traces' `then` and saved failures.

use std::collections::HashSet;

use crate::sandbox::{Sandbox, all, repository, texts};

fn released() -> Sandbox {
    with_files_of("released")
}

fn with_files_of(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let files = std::fs::read_dir(repository(&format!("tests/fixtures/{folder}"))).unwrap();
    let others = ["till.zed", "till.sh", "door.zed"];
    let others = others.map(|name| repository(&format!("tests/fixtures/{name}")).into());
    for path in files.map(|entry| entry.unwrap().path()).chain(others) {
        std::fs::copy(&path, sandbox.folder().join(path.file_name().unwrap())).unwrap();
    }
    sandbox
}

#[test]
#[cfg(unix)]
fn its_suites_pass_a_right_implementation_and_fail_a_wrong_one() {
    let sandbox = released();
    for suite in ["till.yaml", "till.json", "till.xml"] {
        for mode in ["", "--set-state"] {
            let run = format!("run {suite} --spec till.zed {mode} --junit out.xml -- sh till.sh");
            sandbox.run(&run).exits(0);
            assert!(sandbox.read("out.xml").contains(r#"tests="25" failures="0" errors="0""#));
            sandbox.run(&format!("{run} most=2")).exits(1);
        }
    }
}

#[test]
fn its_suites_and_shards_are_read_with_nothing_lost() {
    let sandbox = released();
    let whole: serde_json::Value = serde_json::from_str(&sandbox.read("till.json")).unwrap();
    for files in ["till.yaml", "till.json", "till.xml", "till-3.xml till-1.yaml till-2.json"] {
        assert_eq!(sandbox.run(&format!("merge {files} --format json")).json(), whole, "{files}");
    }
    for format in ["latex", "html"] {
        let run = sandbox.run(&format!("merge till.yaml --spec till.zed --format {format}"));
        assert!(run.exits(0).stdout.contains("TCASE"));
    }
}

/// A plan names classes by number. Each line of a table is a name, with the parent, the verdict
/// and the predicate that it had.
#[test]
fn each_name_of_a_class_means_what_it_did() {
    let sandbox = released();
    for (table, arguments) in [
        ("bank.tsv", "bank.zed"),
        ("plan.tsv", "bank.zed --plan plan.yaml"),
        ("symbol-table.tsv", "symbol-table.zed"),
        ("door.tsv", "door.zed --tactics thorough --negative"),
    ] {
        let suite = sandbox.run(&format!("generate {arguments} --format json")).json();
        let line = |class: &serde_json::Value| {
            let [name, parent, verdict] =
                ["name", "parent", "verdict"].map(|key| class[key].as_str().unwrap_or("None"));
            [name, parent, verdict, &texts(&class["predicate"]).join("; ")].join("\t")
        };
        let classes: HashSet<String> = all(&suite, "classes").into_iter().map(line).collect();
        for expected in sandbox.read(table).lines() {
            assert!(classes.contains(expected), "{table}: {expected}");
        }
    }
}

#[test]
#[cfg(unix)]
fn the_suites_and_the_saved_failure_of_the_second_release_run() {
    let sandbox = with_files_of("released-2");
    let whole: serde_json::Value = serde_json::from_str(&sandbox.read("till.json")).unwrap();
    for files in ["till.yaml", "till.json", "till.xml", "till-2.xml till-1.yaml"] {
        assert_eq!(sandbox.run(&format!("merge {files} --format json")).json(), whole, "{files}");
    }
    for suite in ["till.yaml", "till.json", "till.xml", "minimal.yaml", "failure.yaml"] {
        let run = format!("run {suite} --spec till.zed --report out.html -- sh till.sh");
        assert!(!sandbox.run(&run).exits(0).stderr.contains("skipped, as"), "{suite}");
        sandbox.run(&format!("{run} most=2")).exits(1);
    }
    // A suite has no purposes and no options, which alone does not make it stale.
    let mut suite = sandbox.run("generate till.zed --op Add --format json").json();
    suite.as_object_mut().unwrap().remove("options");
    for case in suite["operations"][0]["cases"].as_array_mut().unwrap() {
        case.as_object_mut().unwrap().remove("purpose").unwrap();
    }
    sandbox.write("bare.json", suite.to_string());
    sandbox.run("generate till.zed --op Add --check bare.json").exits(0);
}

#[test]
#[cfg(unix)]
fn the_reports_of_test_and_explore_keep_their_keys() {
    fn has_keys_of(new: &serde_json::Value, old: &serde_json::Value) -> bool {
        match (old.as_object(), old.get(0)) {
            (Some(old), _) => {
                old.iter().all(|(key, it)| new.get(key).is_some_and(|own| has_keys_of(own, it)))
            }
            (_, Some(first)) => has_keys_of(&new[0], first),
            _ => std::mem::discriminant(new) == std::mem::discriminant(old),
        }
    }
    let sandbox = with_files_of("released-2");
    for (file, command) in [
        ("test.json", "test till.zed --format json -- sh till.sh most=2"),
        ("exploration.json", "explore till.zed --format json"),
    ] {
        let [new, old]: [serde_json::Value; 2] = [sandbox.run(command).stdout, sandbox.read(file)]
            .map(|it| serde_json::from_str(&it).unwrap());
        assert!(new["format"] == old["format"] && has_keys_of(&new, &old), "{new}");
    }
}
