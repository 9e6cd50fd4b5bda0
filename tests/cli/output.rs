//! An interruption, a closed pipe or a full disk leaves no half-written file.
#![cfg(target_os = "linux")]

use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use crate::sandbox::{Run, Sandbox, program};

fn files(sandbox: &Sandbox) -> Vec<String> {
    let entries = std::fs::read_dir(sandbox.folder()).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    for arguments in [["generate", "spec.zed"], ["check", "spec.zed"], ["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = Command::new(program())
            .current_dir(sandbox.folder())
            .args(arguments)
            .stdout(writer)
            .output();
        assert!(!Run::from(output.unwrap()).exits(0).stderr.contains("error"));
    }
}

#[test]
fn a_full_device_is_an_error() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    sandbox.shell("zedgen generate spec.zed --op Board > /dev/full").exits(2).says("No space left");
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file_and_no_other() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    sandbox.write("suite.yaml", "old");
    // A limit on the size of files fails the write just as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 1; zedgen generate spec.zed --op Board -o suite.yaml";
    sandbox.shell(script).exits(2).says("cannot write suite.yaml");
    assert_eq!(sandbox.read("suite.yaml"), "old");
    assert_eq!(files(&sandbox), ["spec.zed", "suite.yaml"]);
}

#[test]
fn an_interruption_leaves_the_old_file_or_the_whole_new_one() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    let whole = sandbox.run("generate spec.zed --op Board").exits(0).stdout;
    for delay in (0..60).step_by(6) {
        sandbox.write("suite.yaml", "old");
        let mut command = Command::new(program());
        command.current_dir(sandbox.folder()).args([
            "generate",
            "spec.zed",
            "--op",
            "Board",
            "-o",
            "suite.yaml",
        ]);
        let mut child = command.stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(delay));
        sandbox.shell(&format!("kill -INT {}", child.id()));
        child.wait().unwrap();
        assert!(["old", &whole].contains(&sandbox.read("suite.yaml").as_str()));
        assert_eq!(files(&sandbox), ["spec.zed", "suite.yaml"]);
    }
}

#[test]
fn replacing_a_file_keeps_its_link_and_its_permissions() {
    let sandbox = Sandbox::with_copy("specs/lift.zed");
    sandbox.shell("echo old > real.yaml; chmod 640 real.yaml; ln -s real.yaml link.yaml").exits(0);
    sandbox.run("generate spec.zed --op Board -o link.yaml").exits(0);
    assert!(
        sandbox.path("link.yaml").is_symlink() && sandbox.read("real.yaml").starts_with("format:")
    );
    assert_eq!(sandbox.path("real.yaml").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn no_command_writes_over_what_it_read() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    sandbox.write("main.tex", r"\usepackage{mine} \input{spec.zed}");
    sandbox.write("mine.sty", "% nothing");
    sandbox.write("own.spf", "");
    sandbox.write("plan.yaml", "partitions: [own.spf]");
    sandbox.write("script", "loadspec main.tex\nshowspec -o spec.zed\n");
    sandbox.shell("ln -s spec.zed link; zedgen generate spec.zed -o suite.yaml").exits(0);
    let contents = || files(&sandbox).iter().map(|name| sandbox.read(name)).collect::<Vec<_>>();
    let before = contents();
    for command in [
        "generate main.tex -o spec.zed",
        "generate main.tex -o ./link",
        "generate main.tex -o mine.sty",
        "generate main.tex --plan plan.yaml -o own.spf",
        "generate main.tex --partitions own.spf -o own.spf",
        "goals main.tex --plan plan.yaml -o plan.yaml",
        "solve main.tex -o spec.zed",
        "merge suite.yaml -o suite.yaml",
        "run suite.yaml --spec main.tex --junit spec.zed -- true",
        "run suite.yaml --spec main.tex --report suite.yaml -- true",
        "test main.tex --report mine.sty -- true",
        "explore main.tex --dot spec.zed",
        "fastest script",
    ] {
        sandbox.run(command).exits(2).says("it is an input");
        assert_eq!(contents(), before, "{command}");
    }
}

#[test]
fn an_open_log_is_added_to() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    for (file, redirection) in [("/dev/stdout", "1"), ("/dev/stderr", "2"), ("/dev/fd/3", "3")] {
        sandbox.write("log", "earlier\n");
        let script =
            format!("{{ zedgen generate spec.zed -o {file}; echo later >&{redirection}; }}");
        sandbox.shell(&format!("{script} {redirection}>> log")).exits(0);
        let log = sandbox.read("log");
        assert!(log.starts_with("earlier\nformat:") && log.ends_with("later\n"), "{file}");
    }
}

#[test]
fn a_dangling_link_is_written_through() {
    let sandbox = Sandbox::with_copy("tests/fixtures/till.zed");
    sandbox.shell("mkdir out; ln -s out/next link; ln -s real.yaml out/next; ln -s me me").exits(0);
    sandbox.run("generate spec.zed -o link").exits(0);
    assert!(sandbox.path("link").is_symlink());
    assert!(sandbox.read("out/real.yaml").starts_with("format:"));
    sandbox.run("generate spec.zed -o me").exits(2).says("circle");
}
