//! Fastest's commands.

use crate::sandbox::{Run, Sandbox, zed};

fn run(commands: &str) -> Run {
    let sandbox = Sandbox::with_spec(
        &(zed(&["[USER]"])
            + r"\begin{axdef} floor : \nat; admins : \finset USER \end{axdef}"
            + &zed(&[
                r"Op == [x?, r! : \num | x? > floor \land r! = 1 \lor x? \leq floor \land r! = 0]",
                r"Grant == [u? : USER | u? \in admins]",
            ])),
    );
    sandbox.run_with(&["fastest"], &format!("loadspec spec.zed\n{commands}"))
}

/// The names in the output of `showtt`, without the operation's.
fn tree(commands: &str) -> String {
    let text = run(&format!("selop Op\n{commands}")).exits(0).stdout;
    text.lines().filter_map(|line| line.split("!______Op_").nth(1)).collect::<Vec<_>>().join(" ")
}

const SPLIT: &str = "addtactic Op_DNF_1 SP > x? > floor\ngenalltt\n";

#[test]
fn cells_that_fastest_lacks_do_not_disturb_its_numbering() {
    let commands = format!(
        "genalltt\n{SPLIT}addtactic Op_DNF_2 SP \\notin x? \\notin \\{{1\\}}\ngenalltt\nshowtt"
    );
    assert_eq!(tree(&commands), "DNF_1 SP_1 SP_2 SP_3 SP_4 SP_5 SP_REST_1 DNF_2 SP_6 SP_7");
}

#[test]
fn a_whole_session() {
    let commands = format!(
        "setaxdef floor \"0\"\nselop Op\n{SPLIT}prunefrom Op_DNF_2\ngenalltca\nshowtt -x\nshowsch -tcl\nshowsch Op_SP_4 -u -1\nquit\nnonsense"
    );
    insta::assert_snapshot!(run(&commands).exits(0).stdout);
}

#[test]
fn pruning_by_the_solver_and_by_hand() {
    assert_eq!(tree(&format!("{SPLIT}prunett\nshowtt")), "DNF_1 SP_4 SP_5 DNF_2");
    let below = format!("{SPLIT}prunebelow Op_DNF_1\ngenalltca\n");
    assert_eq!(tree(&format!("{below}showtt")), "DNF_1 DNF_1_TCASE DNF_2 DNF_2_TCASE");
    assert_eq!(
        tree(&format!("{below}unprune Op_SP_5\ngenalltca\nshowtt")),
        "DNF_1 SP_5 SP_5_TCASE DNF_2 DNF_2_TCASE"
    );
}

#[test]
fn a_pinned_value_may_name_elements() {
    let commands = "selop Grant\nsetaxdef admins \"root : USER\" \"\\{root\\}\"\ngenalltt\ngenalltca\nshowsch Grant_VIS_TCASE";
    assert!(run(commands).exits(0).stdout.contains("u? = root"));
}

#[test]
fn other_commands_are_excused_refused_or_corrected() {
    run("settcasestrategy Op Complete").exits(0).says("not needed");
    let refused = run("loadrefrule rule.atcal\nshowloadedops")
        .exits(2)
        .says("`loadrefrule` is not supported");
    assert_eq!(refused.stdout, "  * Op\n  * Grant\n");
    run("genaltt").exits(2).says("did you mean `genalltt`?").says("<stdin>:2:1");
    run("selop").exits(2).says("expected `selop OP`");
    run("selop Op\naddtactic Op_DNF_7 SC admins\ngenalltt")
        .exits(2)
        .says("unknown class `Op_DNF_7`")
        .says("<stdin>:3:1");
    run("selop Op\ngenalltt\nreset\nshowtt").exits(2).says("no trees yet");
}
