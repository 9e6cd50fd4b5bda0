//! Audits the cases of an operation in the form in which they are written.

use crate::audit::{self, Audit};
use crate::running::CaseReader;
use crate::suite::values::Decoder;
use crate::suite::{Case, Operation};
use crate::tree::{Judge, Tree};

/// Drops each case of the exported tree that is not what it says, once it is read back.
pub(super) fn audit_cases(tree: &Tree, judge: &Judge, operation: &mut Operation) {
    let reader = CaseReader::new(judge);
    let check = |case: &Case| {
        let (environment, problems) =
            Decoder::new(judge.specification).case(tree.operation.schema, case);
        problems.into_iter().next().map_or(Ok(()), Err)?;
        let class = tree.find(&case.class).map(|id| tree.conjuncts(id)).ok_or("it has no class")?;
        let whole = tree
            .operation
            .schema
            .conjuncts
            .iter()
            .filter(|it| !case.negative && !class.contains(it));
        let audit = Audit::new(judge.specification, &environment);
        audit.holds(class.iter().chain(whole))?;
        if case.trace.is_some() {
            audit
                .axioms(class.iter())
                .or_else(|flaw| if case.assumes.is_empty() { Err(flaw) } else { Ok(()) })?;
            reader.script(operation, case, false)?;
        }
        Ok(())
    };
    let flaws: Vec<Result<(), String>> =
        judge.solver.audited(|| operation.cases.iter().map(check).collect());
    for (case, flaw) in std::mem::take(&mut operation.cases).into_iter().zip(flaws) {
        match flaw {
            Ok(()) => operation.cases.push(case),
            Err(flaw) => operation.warnings.push(audit::failed(&case.name, &flaw)),
        }
    }
}
