//! Bad input gets a clear message and exit 2, and costs no file.

mod reading;

use crate::sandbox::{Sandbox, items, zed};

#[test]
fn a_bad_specification_leaves_the_old_suite() {
    let cases = [
        (Some(zed(&[r"Op == [x? : \nat | x? > ]"])), "spec.zed:1:"),
        (Some(zed(&[r"Op == [x? : \nat | x? = \{1\}]"])), "spec.zed:1:"),
        (Some(zed(&[r"S == [x : \nat]"])), "has no operations"),
        (None, "spec.zed"),
    ];
    for (text, words) in cases {
        let sandbox = text.map_or_else(Sandbox::new, |text| Sandbox::with_spec(&text));
        sandbox.write("suite.yaml", "old");
        assert_eq!(sandbox.run("generate spec.zed -o suite.yaml").exits(2).says(words).stdout, "");
        assert_eq!(sandbox.read("suite.yaml"), "old");
    }
}

#[test]
fn only_generate_needs_an_operation() {
    let sandbox = Sandbox::with_spec(&zed(&[r"S == [x : \nat]"]));
    for command in ["check", "solve", "goals"] {
        sandbox.run(&format!("{command} spec.zed")).exits(0);
    }
}

#[test]
fn check_gives_its_errors_as_json_too() {
    let run = Sandbox::with_spec(&zed(&["[A]", r"Op == [x? : A | y = x?]"]))
        .run("check spec.zed --format json")
        .exits(2);
    let report: serde_json::Value = serde_json::from_str(&run.stdout).unwrap();
    let [error] = items(&report["diagnostics"]) else { panic!("{report}") };
    assert_eq!((&error["severity"], &error["file"]), (&"error".into(), &"spec.zed".into()));
    assert_eq!((&error["line"], &error["column"]), (&2.into(), &29.into()));
}

#[test]
fn bad_options_are_explained() {
    let sandbox = Sandbox::with_copy("specs/bank.zed");
    for (options, words) in [
        ("--op Withdrwa", "did you mean `Withdraw`?"),
        ("--op Bank", "is not an operation"),
        ("--assume Bnak", "did you mean `Bank`?"),
        ("--const limt=3", "did you mean `limit`?"),
        ("--const limit", "expected a name"),
        ("--const limit=ok", "in the value of `limit`"),
        ("--given ACCOUNT=a,a", "names another element"),
        ("--shard 4/3", "I from 1 to N"),
        ("--timeout nan", "positive number"),
        ("--jobs 0", "--jobs"),
        ("--per-class 1001", "limit"),
        ("--plan absent.yaml", "cannot read absent.yaml"),
        ("-o spec.zed", "it is an input"),
        ("-o absent/suite.yaml", "directory does not exist"),
    ] {
        sandbox.run(&format!("generate spec.zed {options}")).exits(2).says(words);
    }
}

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let sandbox = Sandbox::new();
    let help = sandbox.run("--help").exits(0).stdout;
    let listed =
        help.split("Options:").next().unwrap().lines().filter(|line| line.starts_with("  "));
    let commands: Vec<&str> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"generate"));
    sandbox.run("man --directory pages").exits(0);
    let completions = sandbox.run("completions bash").exits(0).stdout;
    for command in commands {
        let help = sandbox.run(&format!("{command} --help")).exits(0).stdout;
        assert!(
            help.split("Example")
                .nth(1)
                .is_some_and(|text| text.contains(&format!("zedgen {command}"))),
            "{help}"
        );
        assert!(sandbox.read(&format!("pages/zedgen-{command}.1")).contains(".TH"));
        assert!(completions.contains(command));
    }
}
