//! Which globals and axioms a question depends on, and how each constant gets its value.

use std::collections::BTreeSet;

use zparse::{
    Builtin, Definition, DefinitionKind, Expr, ExprKind, GlobalId, GlobalKind, Pred, Relation,
    Specification, Type,
};

/// The graph of what each global and each axiom refers to.
pub(super) struct Dependencies {
    /// The specification's axioms, then those of the settings.
    axioms: Vec<Pred>,
    /// For each global, the globals that its declaration names.
    declared_with: Vec<BTreeSet<GlobalId>>,
    /// For each global, the axioms that constrain it.
    constrained_by: Vec<Vec<usize>>,
    /// For each global, whether its definition stands in for its value.
    unfolded: Vec<bool>,
    /// The axioms that such a definition replaces.
    absorbed: BTreeSet<usize>,
}

/// The part of a specification that a question needs.
#[derive(Default)]
pub(super) struct Context {
    pub(super) globals: BTreeSet<GlobalId>,
    /// Indices for [`Dependencies::axiom`], without those that definitions replace.
    pub(super) axioms: BTreeSet<usize>,
}

impl Dependencies {
    pub(super) fn new(specification: &Specification, further_axioms: &[Pred]) -> Dependencies {
        let mut graph = Dependencies::definitions_only(specification);
        graph.axioms.extend_from_slice(further_axioms);
        for index in Vec::from_iter(graph.plain_axioms()) {
            for subject in graph.subjects(specification, &graph.axioms[index]) {
                graph.constrained_by[subject.index()].push(index);
            }
        }
        graph
    }

    /// The graph in which no axiom binds, except through a definition.
    pub(super) fn definitions_only(specification: &Specification) -> Dependencies {
        let globals = specification.globals();
        let mut graph = Dependencies {
            axioms: specification.axioms().to_vec(),
            declared_with: globals.iter().map(|global| named_by(&global.kind)).collect(),
            constrained_by: vec![Vec::new(); globals.len()],
            unfolded: vec![false; globals.len()],
            absorbed: BTreeSet::new(),
        };
        for definition in
            specification.definitions().iter().filter(|it| is_unfolded(specification, it))
        {
            graph.unfolded[definition.constant.index()] = true;
            graph.absorbed.extend(&definition.axioms);
            definition
                .axioms
                .iter()
                .for_each(|&it| graph.constrained_by[definition.constant.index()].push(it));
        }
        graph
    }

    /// The constants that an axiom speaks of. If there are none, it speaks of its given sets.
    fn subjects(&self, specification: &Specification, axiom: &Pred) -> Vec<GlobalId> {
        let is_constant =
            |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::Constant(_));
        let mut reached = BTreeSet::new();
        let mut pending = Vec::from_iter(axiom.globals());
        while let Some(id) = pending.pop() {
            if reached.insert(id) && !is_constant(&id) {
                pending.extend(&self.declared_with[id.index()]);
            }
        }
        let (constants, others): (Vec<_>, Vec<_>) = reached.into_iter().partition(is_constant);
        if constants.is_empty() { others } else { constants }
    }

    pub(super) fn axiom(&self, index: usize) -> &Pred {
        &self.axioms[index]
    }

    /// The indices of the axioms that no definition replaces.
    pub(super) fn plain_axioms(&self) -> impl Iterator<Item = usize> {
        (0..self.axioms.len()).filter(|index| !self.absorbed.contains(index))
    }

    /// Whether a constant is left to its definition, and has no value in a witness.
    pub(super) fn is_unfolded(&self, constant: GlobalId) -> bool {
        self.unfolded[constant.index()]
    }

    /// The declarations of a context's listed constants, and its axioms.
    pub(super) fn assertions(&self, specification: &Specification, context: &Context) -> Vec<Pred> {
        let listed = context.globals.iter().filter(|id| !self.is_unfolded(**id));
        let declarations = listed.filter_map(|&id| {
            let constant = specification.global(id);
            let GlobalKind::Constant(set) = &constant.kind else { return None };
            Some(Pred::relation(Relation::Member, constant.expr(), set.clone()))
        });
        declarations.chain(context.axioms.iter().map(|&index| self.axiom(index).clone())).collect()
    }

    /// Everything that `roots` depend on.
    pub(super) fn context(&self, roots: impl IntoIterator<Item = GlobalId>) -> Context {
        let mut context = Context::default();
        let mut pending = Vec::from_iter(roots);
        while let Some(id) = pending.pop() {
            if !context.globals.insert(id) {
                continue;
            }
            pending.extend(&self.declared_with[id.index()]);
            for &axiom in &self.constrained_by[id.index()] {
                if context.axioms.insert(axiom) {
                    pending.extend(self.axioms[axiom].globals());
                }
            }
        }
        context.axioms.retain(|axiom| !self.absorbed.contains(axiom));
        context
    }
}

/// The given sets and free types that a type is built from.
pub(super) fn named_types(ty: &Type) -> Vec<GlobalId> {
    let mut found = Vec::new();
    ty.any(&mut |part| {
        if let Type::Given(id) | Type::Free(id) = part {
            found.push(*id);
        }
        false
    });
    found
}

fn named_by(kind: &GlobalKind) -> BTreeSet<GlobalId> {
    let with_types = |expr: &Expr| {
        expr.globals().into_iter().chain(named_types(expr.ty())).collect::<BTreeSet<_>>()
    };
    match kind {
        GlobalKind::GivenSet => BTreeSet::new(),
        GlobalKind::FreeType(branches) => branches.iter().copied().collect(),
        GlobalKind::FreeConstant(free_type) => BTreeSet::from([*free_type]),
        GlobalKind::Constructor { free_type, domain } => {
            with_types(domain).into_iter().chain([*free_type]).collect()
        }
        GlobalKind::Abbreviation(expr) | GlobalKind::Constant(expr) => with_types(expr),
    }
}

/// A constant that a witness can list is solved for like a variable, whatever defines it.
fn is_unfolded(specification: &Specification, definition: &Definition) -> bool {
    let global = specification.global(definition.constant);
    let unbounded = |patterns: &[Expr]| {
        patterns.iter().any(|pattern| may_be_infinite(specification, pattern.ty()))
    };
    match &definition.kind {
        DefinitionKind::Equation(_) => global.ty.any(&mut |part| part.element().is_some()),
        DefinitionKind::Function(clauses) => {
            let listed =
                matches!(&global.kind, GlobalKind::Constant(set) if has_interval_domain(set));
            !listed
                && clauses
                    .iter()
                    .any(|clause| !clause.binders.is_empty() && unbounded(&clause.patterns))
        }
        DefinitionKind::Membership(clauses) => {
            clauses.iter().any(|clause| !clause.binders.is_empty() && unbounded(&clause.patterns))
        }
        _ => false,
    }
}

fn has_interval_domain(declared: &Expr) -> bool {
    let ExprKind::Builtin(operator, arguments) = declared.kind() else { return false };
    let interval = |set: &Expr| matches!(set.kind(), ExprKind::Builtin(Builtin::Range, _));
    matches!(operator, Builtin::Sequences | Builtin::Sequences1 | Builtin::InjectiveSequences)
        || arguments.len() == 2 && interval(&arguments[0])
}

fn may_be_infinite(specification: &Specification, ty: &Type) -> bool {
    let has_argument =
        |id: &GlobalId| matches!(specification.global(*id).kind, GlobalKind::Constructor { .. });
    ty.any(&mut |part| match part {
        Type::Integer | Type::Set(_) => true,
        Type::Free(id) => {
            matches!(&specification.global(*id).kind, GlobalKind::FreeType(branches) if branches.iter().any(has_argument))
        }
        _ => false,
    })
}
