//! Follows the page of the guide on stored suites, which needs nothing but zedgen.
//!
//! A block marked `file=NAME` is saved, an `sh` block is run and must end with the code in its
//! `exit=N` or else 0, and each line of an `output` block must be in what the last one printed.
#![cfg(unix)]

use crate::sandbox::{Sandbox, repository};

#[test]
fn the_tutorial_is_true() {
    let text = std::fs::read_to_string(repository("docs/guide/suites.md")).unwrap();
    let (sandbox, mut printed, mut scripts) = (Sandbox::new(), String::new(), 0);
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    for block in text.split("```").skip(1).step_by(2) {
        let (marks, content) = block.split_once('\n').unwrap();
        let mark = |key: &str| marks.split(' ').find_map(|mark| mark.strip_prefix(key));
        if let Some(name) = mark("file=") {
            sandbox.write(name, content);
        } else if marks.starts_with("sh") {
            let run =
                sandbox.shell(content).exits(mark("exit=").map_or(0, |code| code.parse().unwrap()));
            printed = squeezed(&(run.stdout + &run.stderr));
            scripts += 1;
        } else if mark("output").is_some() {
            for piece in content.lines().flat_map(|line| line.split("...")) {
                assert!(printed.contains(&squeezed(piece)), "expected {piece:?} in:\n{printed}");
            }
        }
    }
    assert!(scripts > 5);
}
