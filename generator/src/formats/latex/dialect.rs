//! Writes formulas and schemas in the dialect of Z that the specification is in.

use std::cell::RefCell;

use indexmap::IndexMap;
use zparse::{Expr, ExprKind, GlobalId, Name, Pred, Relation, Specification, Type, Variable};

use super::schema;

pub enum Dialect<'s> {
    /// The forms of both, as in the predicates of a suite.
    Mixed,
    Iso(&'s Specification),
    Spivey(Records<'s>),
}

/// The schemas by which Spivey's dialect writes bindings, one for each type of binding.
pub struct Records<'s> {
    specification: &'s Specification,
    names: RefCell<IndexMap<Type, Name>>,
    /// The definitions of those that were made up since [`Dialect::after_its_needs`].
    unwritten: RefCell<String>,
}

impl<'s> Dialect<'s> {
    pub fn of(specification: &'s Specification) -> Dialect<'s> {
        if specification.is_iso() {
            return Dialect::Iso(specification);
        }
        let (names, unwritten) = Default::default();
        Dialect::Spivey(Records { specification, names, unwritten })
    }

    /// The name that a global goes by. Each instance of a generic constant needs its own.
    pub fn name(&self, id: GlobalId) -> Name {
        let (Dialect::Iso(specification) | Dialect::Spivey(Records { specification, .. })) = self
        else {
            return id.name();
        };
        let generic = |name: Name| name.as_str().split_once('[').map(|(generic, _)| generic);
        let Some(own) = generic(id.name()) else { return id.name() };
        let mut earlier = specification.globals()[..id.index()].iter();
        if !earlier.any(|global| generic(global.id.name()) == Some(own)) {
            return id.name();
        }
        Name::new(&format!(
            "{}Instance{}",
            own.replace(|c: char| !c.is_alphabetic(), ""),
            id.index()
        ))
    }

    fn renamed(&self, expr: &Expr) -> Expr {
        let kind = match expr.kind() {
            ExprKind::Global(id) if self.name(*id) != id.name() => {
                ExprKind::Variable(self.name(*id))
            }
            kind => kind.map(&|it| self.renamed(it), &|it| self.renamed_in(it)),
        };
        Expr::new(kind, expr.ty().clone(), expr.span())
    }

    fn renamed_in(&self, pred: &Pred) -> Pred {
        Pred::new(pred.kind().map(&|it| self.renamed(it), &|it| self.renamed_in(it)), pred.span())
    }

    pub fn expr(&self, expr: &Expr) -> String {
        let expr = self.renamed(expr);
        match self {
            Dialect::Spivey(records) => expr.spivey_latex(&|ty| self.schema_of(records, ty)),
            _ => self.respelt(expr.latex()),
        }
    }

    /// A predicate as one line of a schema.
    pub fn conjunct(&self, pred: &Pred) -> String {
        let pred = self.renamed_in(pred);
        closed(&match self {
            Dialect::Spivey(records) => pred.spivey_latex(&|ty| self.schema_of(records, ty)),
            _ => self.respelt(pred.latex()),
        })
    }

    fn respelt(&self, text: String) -> String {
        if matches!(self, Dialect::Iso(_)) { text.replace(r"\inseq ", r"\infix ") } else { text }
    }

    /// Declarations of `variables`, and the rest of `conjuncts`. A variable whose declaration does
    /// not hold in every disjunct is declared with its type.
    pub fn flattened(
        &self,
        variables: &[Variable],
        conjuncts: &[Pred],
    ) -> (Vec<String>, Vec<String>) {
        let mut rest = conjuncts.to_vec();
        let mut declare = |variable: &Variable| {
            let membership =
                Pred::relation(Relation::Member, variable.expr(), variable.set.clone());
            let holds = rest.contains(&membership) && variable.set.free_variables().is_empty();
            rest.retain(|pred| !holds || *pred != membership);
            let set = if holds { variable.set.clone() } else { Expr::carrier(&variable.ty) };
            format!("{} : {}", variable.name.latex(), self.expr(&set))
        };
        let declarations = variables.iter().map(&mut declare).collect();
        (declarations, rest.iter().map(|pred| self.conjunct(pred)).collect())
    }

    /// The box for `name == set`, if the dialect needs one because `set` is a schema.
    pub fn record(&self, name: Name, set: &Expr) -> Option<String> {
        let (Dialect::Spivey(records), ExprKind::Comprehension(scope, term)) = (self, set.kind())
        else {
            return None;
        };
        let own = Expr::binding(scope.binders.iter().map(|it| (it.name, it.variable())).collect());
        (*term == own).then(|| {
            let binders = scope.binders.iter();
            let declarations =
                binders.map(|it| format!("{} : {}", it.name.latex(), self.expr(&it.set)));
            let conjuncts = scope.guard.conjuncts().into_iter().filter(|pred| !pred.is_true());
            let conjuncts: Vec<String> = conjuncts.map(|pred| self.conjunct(&pred)).collect();
            let text = schema(&name.latex(), &declarations.collect::<Vec<_>>(), &conjuncts);
            records.names.borrow_mut().entry(term.ty().clone()).or_insert(name);
            text
        })
    }

    /// `paragraphs`, after the schemas that had to be made up for them.
    pub fn after_its_needs(&self, paragraphs: String) -> String {
        match self {
            Dialect::Spivey(records) => records.unwritten.take() + &paragraphs,
            _ => paragraphs,
        }
    }

    fn schema_of(&self, records: &Records, ty: &Type) -> Name {
        if let Some(name) = records.names.borrow().get(ty) {
            return *name;
        }
        let Records { specification, names, unwritten } = records;
        let is_free = |name: &Name| {
            specification.global_named(name.as_str()).is_none()
                && specification.schema(name.as_str()).is_none()
                && !names.borrow().values().any(|taken| taken == name)
        };
        let mut candidates = (1..).map(|number| Name::new(&format!("Record{number}")));
        let name = candidates.find(is_free).unwrap_or_else(|| Name::new("Record"));
        names.borrow_mut().insert(ty.clone(), name);
        let definition = self.record(name, &Expr::carrier(ty));
        unwritten.borrow_mut().extend(definition);
        name
    }
}

/// A quantifier would reach over the following lines in some dialects.
pub fn closed(predicate: &str) -> String {
    let binds = [r"\forall", r"\exists"].iter().any(|quantifier| predicate.contains(quantifier));
    if binds { format!("({predicate})") } else { predicate.to_owned() }
}
