//! Has the solver prove each built-in partition exhaustive and disjoint under its assumption.

use rayon::prelude::*;
use zparse::{Pred, Specification};

use super::{Operator, Partitions, StandardPartition};
use crate::solving::{Decision, Settings, Solver};
use crate::tree::schema_question;

/// The sets that a parameter may range over, by its name. The first that is well-typed is taken.
fn declared_set(parameter: &str, attempt: usize) -> &'static str {
    match parameter {
        "a" | "b" | "e" | "k" => r"\num",
        "X" | "Y" => r"\power \num",
        "Q" | "R" => r"\num \rel \num",
        "B" | "C" => r"\bag \num",
        "p" | "q" => [r"\seq \num", r"\seq (\seq \num)"][attempt],
        "F" => [r"\power (\power \num)", r"\num \rel \power \num"][attempt],
        other => panic!("no set for the parameter {other}"),
    }
}

/// A specification whose schema `Operands` declares the parameters, and the cells over them.
fn instance(partition: &StandardPartition, attempt: usize) -> Option<(Specification, Vec<Pred>)> {
    let declare =
        |name: &zparse::Name| format!("{name} : {}", declared_set(name.as_str(), attempt));
    let declarations = partition.parameters.iter().map(declare).collect::<Vec<_>>().join("; ");
    let assumption = partition.assumption.as_deref().unwrap_or("true");
    let text =
        format!(r"\begin{{schema}}{{Operands}} {declarations} \where {assumption} \end{{schema}}");
    let specification = Specification::load_str("operands.tex", &text).specification?;
    let signature = specification.schemas()[0].signature();
    let parse = |cell: &super::CellText| {
        specification.parse_predicate(&cell.predicate.value, &signature).ok()
    };
    let cells = partition.cells.iter().map(parse).collect::<Option<_>>()?;
    Some((specification, cells))
}

fn failures(partition: &StandardPartition) -> Vec<String> {
    let name = &partition.operators[0];
    let (specification, cells) = (0..2)
        .find_map(|attempt| instance(partition, attempt))
        .unwrap_or_else(|| panic!("the partition of {name} is ill-typed"));
    let solver = Solver::new(&specification, Settings::default());
    let decide = |conjuncts: Vec<Pred>| {
        let mut question = schema_question(&specification.schemas()[0]);
        question.conjuncts.extend(conjuncts);
        solver.decide(&question)
    };
    assert!(matches!(decide(Vec::new()), Decision::Sat(_)), "the assumption of {name} is void");

    let mut claims =
        vec![("the cells are exhaustive".to_owned(), cells.iter().map(Pred::negated).collect())];
    for (i, first) in cells.iter().enumerate() {
        for (j, second) in cells.iter().enumerate().skip(i + 1) {
            claims.push((
                format!("cells {} and {} are disjoint", i + 1, j + 1),
                vec![first.clone(), second.clone()],
            ));
        }
    }
    let refuted = |(claim, counterexample)| match decide(counterexample) {
        Decision::Unsat(_) => None,
        other => Some(format!("{name}: not proved that {claim}: {other:?}")),
    };
    claims.into_iter().filter_map(refuted).collect()
}

#[test]
fn every_built_in_partition_is_exhaustive_and_disjoint() {
    let nothing = Specification::default();
    let table = Partitions::new(&nothing, &[]).unwrap().table;
    let failures: Vec<String> = table.par_iter().flat_map(failures).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn every_operator_of_the_toolkit_has_a_partition() {
    let nothing = Specification::default();
    let partitions = Partitions::new(&nothing, &[]).unwrap();
    assert_eq!(Operator::toolkit().find(|operator| !partitions.has(operator)), None);
}
