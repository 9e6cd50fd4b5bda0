//! The formats of a suite.

mod released;

use serde_json::json;

use crate::sandbox::{Sandbox, all, items, names, repository, zed};

fn forms(format: &str) -> String {
    let sandbox = Sandbox::with_copy("tests/fixtures/forms.zed");
    sandbox.run(&format!("generate spec.zed --tactics dnf --format {format}")).exits(0).stdout
}

#[test]
fn snapshots() {
    for format in ["yaml", "json", "xml"] {
        insta::assert_snapshot!(format, forms(format));
    }
    insta::assert_snapshot!("latex", forms("latex").split_once(r"\begin{document}").unwrap().1);
    let mut page = forms("html");
    for asset in ["report.css", "report.js"] {
        let text =
            std::fs::read_to_string(repository(&format!("generator/src/formats/html/{asset}")))
                .unwrap();
        page = page.replace(&text, &format!("/* {asset} */\n"));
    }
    insta::assert_snapshot!("html", page);
}

#[test]
fn the_extension_chooses_the_format_unless_it_is_given() {
    let sandbox = Sandbox::with_copy("tests/fixtures/door.zed");
    for (options, file, start) in [
        ("", "a.JSON", "{"),
        ("", "a.xml", "<?xml"),
        ("", "a.out", "format:"),
        ("--format json", "a.yaml", "{"),
    ] {
        sandbox.run(&format!("generate spec.zed --op Count {options} -o {file}")).exits(0);
        assert!(sandbox.read(file).starts_with(start));
    }
}

#[test]
fn latex_is_read_back_with_the_same_verdicts() {
    for spec in [
        "tests/fixtures/forms.zed",
        "tests/fixtures/door.zed",
        "specs/symbol-table.zed",
        "tests/fixtures/typesetting/latex.zed",
        "zparse/tests/fixtures/store.zed8",
    ] {
        let sandbox = Sandbox::with_copy(spec);
        let suite = sandbox.suite("--negative");
        sandbox.run("generate spec.zed --negative -o suite.tex").exits(0);
        std::fs::remove_file(sandbox.path("spec.zed")).unwrap();
        let solved = sandbox.run("solve suite.tex --format json").json();
        let verdict = |name: &str| {
            &items(&solved["schemas"]).iter().find(|it| it["name"] == name).unwrap()["verdict"]
        };
        for class in all(&suite, "classes") {
            assert_eq!(verdict(class["name"].as_str().unwrap()), &class["verdict"], "{class}");
        }
        for name in names(all(&suite, "cases")) {
            assert_eq!(verdict(name), "sat", "{name}");
        }
    }
}

#[test]
fn latex_is_in_the_dialect_that_was_read() {
    let sandbox = Sandbox::with_copy("tests/fixtures/typesetting/symbols.zed");
    let paragraphs = || {
        sandbox.run("generate spec.zed --tactics dnf -o suite.tex").exits(0);
        assert_eq!(sandbox.run("check suite.tex --types-only").exits(0).stderr, "");
        sandbox.read("suite.tex").split_once(r"\begin{document}").unwrap().1.to_owned()
    };
    let iso_only = [r"\SECTION", r"\lblot", "Point == [", "triple?.3", r"\infix", r"\function"];
    let spivey = paragraphs();
    assert!(spivey.contains(r"@ \theta Point)") && spivey.contains(r"%%inop \twice"), "{spivey}");
    let header = r"\begin{zsection} \SECTION s \parents standard\_toolkit \end{zsection}";
    sandbox.write("spec.zed", header.to_owned() + "\n" + &sandbox.read("spec.zed"));
    let iso = paragraphs();
    for form in iso_only {
        assert!(iso.contains(form) && !spivey.contains(form), "{form}");
    }
}

#[test]
fn a_skeleton_passes_on_all_that_reset_has() {
    let sandbox = Sandbox::with_copy("tests/fixtures/skeletons/initial-inputs.zed");
    sandbox.write("spec.zed", sandbox.read("spec.zed") + r"\begin{axdef} limit : \nat \end{axdef}");
    for (language, pieces) in [
        ("python", [r#"constant "limit": ℕ"#, r#"input "start?": ℕ"#, r#"{}), request["given"])"#]),
        (
            "rust",
            [r#"constant "limit": ℕ"#, r#"input "start?": ℕ"#, r#"inputs, &request["given"])"#],
        ),
        ("typescript", [r#""limit": bigint"#, r#""start?": bigint"#, "{}, request.given)"]),
    ] {
        let text = sandbox.run(&format!("adapter spec.zed --language {language}")).exits(0).stdout;
        assert!(pieces.iter().all(|piece| text.contains(piece)), "{text}");
    }
}

#[test]
#[cfg(unix)]
fn test_shows_the_solvers_work_on_request() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    let adapter = repository("tests/fixtures/till.sh");
    let remarks = |option: &str| {
        let arguments =
            ["test", "spec.zed", "--set-state", "--calls=20", option, "--", "sh", &adapter];
        sandbox.run_with(&arguments, "").exits(0).stderr
    };
    let (plain, counted) = (remarks("--effort=2"), remarks("--stats"));
    assert!(counted.ends_with(&plain) && counted.contains("unsat"), "{counted}");
}

#[test]
fn large_and_infinite_values_are_described_and_read_back() {
    let sandbox = Sandbox::with_spec(&zed(&[
        r"Op == [s! : \power \nat; f? : \nat \fun 0 \upto 5 | s! = 1 \upto 5000 \land f?~3 = 4]",
    ]));
    let suite = sandbox.suite("--tactics dnf");
    let case = all(&suite, "cases")[0];
    assert_eq!(case["outputs"]["s!"], json!({"ranges": [[1, 5000]]}));
    let function = &case["inputs"]["f?"];
    assert!(
        items(&function["table"]).contains(&json!([3, 4])) || function["else"] == 4,
        "{function}"
    );
    let latex = sandbox.run("generate spec.zed --tactics dnf --format latex").exits(0).stdout;
    assert!(latex.contains(r"f? = (\nat \cross \{"), "{latex}");
}

#[test]
#[cfg(unix)]
fn text_stays_text() {
    let name = "<img src=x>&'\"\n\\end{document}: #.zed";
    let sandbox = Sandbox::new();
    sandbox.write(name, zed(&[r"Op == [script, b? : \nat | b?<script]"]));
    let generate =
        |options: &[&str]| sandbox.run_with(&[&["generate", name], options].concat(), "");
    for file in ["suite.yaml", "suite.json", "suite.xml", "suite.tex", "suite.html"] {
        generate(&["-o", file]).exits(0);
    }
    generate(&["--check", "suite.yaml"]).exits(0);
    generate(&["--check", "suite.json"]).exits(0);
    sandbox.run("check suite.tex --types-only").exits(0);
    assert!(
        !sandbox.read("suite.xml").contains("<img") && !sandbox.read("suite.html").contains("<img")
    );
    assert_eq!(sandbox.read("suite.html").matches("< script").count(), 0);
    assert_eq!(
        sandbox
            .read("suite.tex")
            .lines()
            .filter(|line| line.starts_with(r"\end{document}"))
            .count(),
        1
    );
}

#[test]
fn suites_of_version_1_open_and_a_newer_version_is_refused() {
    let sandbox = Sandbox::with_copy("tests/fixtures/forms.zed");
    for extension in ["yaml", "json", "xml"] {
        let stored =
            std::fs::read_to_string(repository(&format!("tests/fixtures/suite-1.{extension}")))
                .unwrap();
        sandbox.write("stored", &stored);
        let suite = sandbox.run("merge stored --format json").json();
        assert_eq!(all(&suite, "cases")[0]["outputs"]["tree!"], json!({"node": [1, 2]}));
        let latex = sandbox.run("merge stored --spec spec.zed --format latex").exits(0).stdout;
        assert!(latex.contains(r"log' = \langle no, yes, on \rangle"), "{latex}");

        sandbox.write("stored", stored.replace("zedgen-suite/1", "zedgen-suite/2"));
        sandbox.run("merge stored").exits(2).says("`zedgen-suite/2` is newer");
    }
}
