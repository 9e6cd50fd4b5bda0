//! Verification conditions: those generated from a machine, and those of a file that {log} wrote.

use super::{Head, Machine, Report, Solved, compound, variable};
use crate::goal::Sort;
use crate::limits::portfolio::DEFINEDNESS_SHARE;
use crate::reading::prolog;
use crate::syntax::{self, Fault, Raw};

impl Report {
    /// Adds the result of a condition that should be satisfiable, or should not.
    fn add(&mut self, name: &str, solved: Solved, wants_sat: bool, remark: &str) {
        let (verdict, values) = match (solved, wants_sat) {
            (Solved::Sat(_), true) | (Solved::Unsat, false) => {
                return self.lines.push(format!("{name}: ok{remark}"));
            }
            (Solved::Sat(values), false) => ("fails".into(), values),
            (Solved::Unsat, true) => ("fails: it has no solution".into(), Vec::new()),
            (Solved::Unknown(reason), _) => (format!("unknown: {reason}"), Vec::new()),
        };
        self.failed = true;
        self.lines.push(format!("{name}: {verdict}"));
        self.lines.extend(values.iter().map(|(name, value)| format!("  {name} = {value}")));
    }
}

impl Machine<'_> {
    /// The conditions of the file that defines `call`, if one does.
    pub(super) fn check_file(&self, call: &str) -> Option<Result<Report, Fault>> {
        let mut sources = self
            .program
            .sources
            .iter()
            .filter(|it| syntax::words(&it.text).any(|word| word == call));
        let conditions = sources
            .find_map(|it| Some(prolog::conditions(&it.text)).filter(|all| !all.is_empty()))?;
        let mut report = Report::default();
        let checked = conditions.into_iter().try_for_each(|(name, wants_sat)| {
            report.add(name, self.solve(vec![self.head(name)?.call()], &[], 1)?, wants_sat, "");
            Ok(())
        });
        Some(checked.map(|()| report))
    }

    pub(super) fn verify(&self) -> Result<Report, Fault> {
        let (invariants, operations) = (self.heads("invariant")?, self.heads("operation")?);
        if self.names("variables").is_empty() || operations.is_empty() {
            return Err(Fault::new(
                0,
                "a state machine declares its `variables([...])` and at least one `operation(...)`",
            ));
        }
        let axioms: Vec<Raw> = self.heads("axiom")?.iter().map(Head::call).collect();
        let with_axioms = |parts: Vec<Raw>| [axioms.clone(), parts].concat();
        let mut report = Report::default();
        if !axioms.is_empty() {
            report.add("axioms_sat", self.solve(axioms.clone(), &[], 1)?, true, "");
        }
        for initial in self.heads("initial")? {
            let start = with_axioms(self.finite_call(&initial));
            report.add(
                &format!("{}_is_sat", initial.name),
                self.solve(start.clone(), &[], 1)?,
                true,
                "",
            );
            for invariant in &invariants {
                let (solved, remark) = self.refute(&start, invariant.call())?;
                report.add(
                    &format!("{}_sat_{}", initial.name, invariant.name),
                    solved,
                    false,
                    remark,
                );
            }
        }
        for operation in &operations {
            let step = with_axioms(self.finite_call(operation));
            let changed: Vec<_> =
                self.names("variables").into_iter().filter(|it| operation.changes(it)).collect();
            let differs =
                |name: &str| compound("neq", vec![variable(name), variable(&format!("{name}_"))]);
            let mut applies = [step.clone(), invariants.iter().map(Head::call).collect()].concat();
            applies.extend(
                (!changed.is_empty())
                    .then(|| compound("or", changed.iter().map(|it| differs(it)).collect())),
            );
            report.add(
                &format!("{}_is_sat", operation.name),
                self.solve(applies, &[], 1)?,
                true,
                "",
            );
            for invariant in &invariants {
                let mut next = invariant.clone();
                next.arguments
                    .iter_mut()
                    .filter(|it| changed.contains(it))
                    .for_each(|it| *it = format!("{it}_").into());
                let (solved, remark) = match next.arguments == invariant.arguments {
                    true => (Solved::Unsat, String::new()),
                    false => self.preserves(
                        &[step.clone(), vec![invariant.call()]].concat(),
                        &next,
                        &invariants,
                    )?,
                };
                report.add(
                    &format!("{}_pi_{}", operation.name, invariant.name),
                    solved,
                    false,
                    &remark,
                );
            }
        }
        for theorem in self.heads("theorem")? {
            report.add(&theorem.name, self.solve(vec![theorem.call()], &[], 1)?, false, "");
        }
        Ok(report)
    }

    /// A call, and that the sets among its arguments are finite, as all sets are in {log}.
    fn finite_call(&self, head: &Head) -> Vec<Raw> {
        let signatures = self.typed.then(|| &self.program.with_types().types.signatures);
        let sorts = signatures.and_then(|all| all.get(&(head.name.clone(), head.arguments.len())));
        let sets = head
            .arguments
            .iter()
            .zip(sorts.into_iter().flatten())
            .filter(|(_, it)| matches!(it, Sort::Set(_)));
        let size = |name: &str| compound("#", vec![compound("size", vec![variable(name)])]);
        [head.call()]
            .into_iter()
            .chain(sets.map(|(name, _)| compound("defined", vec![size(name)])))
            .collect()
    }

    /// A counterexample to the invariant `next`, which the other invariants must allow too.
    /// If only they rule one out, the remark names those that are needed.
    fn preserves(
        &self,
        step: &[Raw],
        next: &Head,
        invariants: &[Head],
    ) -> Result<(Solved, String), Fault> {
        let given = |others: &[&Head]| {
            self.refute(
                &[step.to_vec(), others.iter().map(|it| it.call()).collect()].concat(),
                next.call(),
            )
        };
        let mut others: Vec<&Head> = invariants.iter().filter(|it| it.name != next.name).collect();
        let alone = given(&[])?;
        if matches!(alone.0, Solved::Unsat) || others.is_empty() {
            return Ok((alone.0, alone.1.into()));
        }
        let (solved, remark) = given(&others)?;
        for position in (0..others.len()).rev().filter(|_| matches!(solved, Solved::Unsat)) {
            let fewer = [&others[..position], &others[position + 1..]].concat();
            if !fewer.is_empty()
                && matches!(given(&fewer)?, (Solved::Unsat, same) if same == remark)
            {
                others = fewer;
            }
        }
        let names: Vec<&str> = others.iter().map(|it| &*it.name).collect();
        Ok((solved, format!(", given {}{remark}", names.join(" and "))))
    }

    /// Values that satisfy the premises and not the claim.
    fn refute(&self, premises: &[Raw], claim: Raw) -> Result<(Solved, &'static str), Fault> {
        // The variables are named first, since `naf` would take new ones for its own.
        let named: Vec<Raw> =
            claim.children().map(|it| compound("=", vec![it.clone(), it.clone()])).collect();
        let denied = |negation, share| {
            self.solve(
                [premises, &named, &[compound(negation, vec![claim.clone()])]].concat(),
                &[],
                share,
            )
        };
        // `neg` misses the states in which the claim is undefined, such as by `applyTo` outside a domain.
        Ok(match denied("neg", 1)? {
            Solved::Unsat => match denied("naf", DEFINEDNESS_SHARE)? {
                Solved::Unknown(_) => (Solved::Unsat, ", where it is defined"),
                decided => (decided, ""),
            },
            other => (other, ""),
        })
    }
}
