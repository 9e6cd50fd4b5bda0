//! Which globals the meaning of each is written with.

use std::collections::BTreeSet;

use crate::{Builtin, Clause, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, PredKind};
use crate::{Relation, Specification};

impl Specification {
    /// The globals that one is declared and defined with directly.
    pub fn written_with(&self, id: GlobalId) -> &[GlobalId] {
        let all = || self.globals().iter().map(|it| Vec::from_iter(self.meaning(it.id))).collect();
        &self.written_with.get_or_init(all)[id.index()]
    }

    /// The set that an axiom `\dom f = set` gives as the domain of a function defined by clauses.
    pub fn stated_domain(&self, function: GlobalId) -> Option<&Expr> {
        let DefinitionKind::Function(_) = self.definition(function)?.kind else { return None };
        self.axioms().iter().find_map(|axiom| {
            let PredKind::Relation(Relation::Equal, side, set) = axiom.kind() else { return None };
            let ExprKind::Builtin(Builtin::Domain, of) = side.kind() else { return None };
            (*of[0].kind() == ExprKind::Global(function) && !set.globals().contains(&function))
                .then_some(set)
        })
    }

    fn meaning(&self, id: GlobalId) -> BTreeSet<GlobalId> {
        fn of_clause<Body>(clause: &Clause<Body>, body: BTreeSet<GlobalId>) -> Vec<GlobalId> {
            let terms = clause.binders.iter().map(|binder| &binder.set).chain(&clause.patterns);
            terms
                .flat_map(Expr::dependencies)
                .chain(clause.guard.dependencies())
                .chain(body)
                .collect()
        }
        let mut found = match &self.global(id).kind {
            GlobalKind::GivenSet | GlobalKind::FreeConstant(_) => BTreeSet::new(),
            GlobalKind::FreeType(branches) => {
                let is_constructor = |id: &&GlobalId| {
                    matches!(self.global(**id).kind, GlobalKind::Constructor { .. })
                };
                branches.iter().filter(is_constructor).copied().collect()
            }
            GlobalKind::Constructor { domain: set, .. }
            | GlobalKind::Abbreviation(set)
            | GlobalKind::Constant(set) => set.dependencies(),
        };
        match self.definition(id).map(|definition| &definition.kind) {
            Some(DefinitionKind::Equation(body)) => found.extend(body.dependencies()),
            Some(DefinitionKind::Function(clauses)) => {
                found.extend(clauses.iter().flat_map(|it| of_clause(it, it.body.dependencies())));
                found.extend(self.stated_domain(id).into_iter().flat_map(Expr::dependencies));
            }
            Some(DefinitionKind::Membership(clauses)) => {
                found.extend(clauses.iter().flat_map(|it| of_clause(it, it.body.dependencies())));
            }
            None => {}
        }
        found
    }
}
