//! Types and global names. Each is put into the goal when it is first used.

use std::collections::BTreeSet;

use setlog::goal::{Binder, Constructor, Formula, Sort, Term, TypeDefinition, TypeId, Var};
use zparse::{DefinitionKind, Expr, Global, GlobalId, GlobalKind, Type};

use super::Translator;
use super::terms::*;
use crate::solving::dependencies::named_types;

impl<'a> Translator<'a> {
    pub(super) fn sort(&mut self, ty: &Type) -> Sort {
        match ty {
            Type::Given(id) | Type::Free(id) => Sort::Named(self.named_type(*id)),
            Type::Set(element) => Sort::Set(self.sort(element).into()),
            Type::Tuple(parts) => Sort::Tuple(parts.iter().map(|part| self.sort(part)).collect()),
            Type::Schema(fields) => {
                Sort::Tuple(fields.iter().map(|(_, field)| self.sort(field)).collect())
            }
            _ => Sort::Int,
        }
    }

    pub(super) fn named_type(&mut self, id: GlobalId) -> TypeId {
        if let Some(known) = self.types.get(&id) {
            return *known;
        }
        // Generic schemas may each have a parameter of the same name.
        let mut name = id.name().to_string();
        while self.goal.types.iter().any(|other| *other.name == name) {
            name.push('_');
        }
        let type_id =
            self.goal.define_type(TypeDefinition { name: name.into(), constructors: Vec::new() });
        self.types.insert(id, type_id);
        for (branch, domain) in self.branches(id) {
            let argument = domain.and_then(|domain| domain.ty().element()).map(|ty| self.sort(ty));
            let constructor = Constructor { name: branch.name().as_str().into(), argument };
            self.goal.types[type_id.0 as usize].constructors.push(constructor);
        }
        type_id
    }

    /// The constants and constructors of a free type, the latter with their domains.
    fn branches(&self, id: GlobalId) -> Vec<(GlobalId, Option<&'a Expr>)> {
        let specification = self.specification;
        let GlobalKind::FreeType(branches) = &specification.global(id).kind else {
            return Vec::new();
        };
        let with_domain = |&branch: &GlobalId| match &specification.global(branch).kind {
            GlobalKind::Constructor { domain, .. } => (branch, Some(domain)),
            _ => (branch, None),
        };
        branches.iter().map(with_domain).collect()
    }

    /// The domains of all constructors that can occur inside a value of a free type.
    fn nested_domains(&self, id: GlobalId) -> Vec<&'a Expr> {
        let (mut seen, mut pending, mut domains) = (BTreeSet::new(), vec![id], Vec::new());
        while let Some(next) = pending.pop() {
            if seen.insert(next) {
                for domain in self.branches(next).into_iter().filter_map(|(_, domain)| domain) {
                    pending.extend(named_types(domain.ty()));
                    domains.push(domain);
                }
            }
        }
        domains
    }

    /// Whether a free type has fewer values than its sort.
    pub(super) fn is_constrained(&self, id: GlobalId) -> bool {
        let is_whole =
            |domain: &Expr| domain.ty().element().is_some_and(|ty| *domain == Expr::carrier(ty));
        !self.nested_domains(id).into_iter().all(is_whole)
    }

    /// Declares the variable of a constant that a witness gives a value to.
    pub(super) fn constant(&mut self, global: &Global) -> Var {
        let sort = self.sort(&global.ty);
        let var = self.goal.variable(global.id.name().as_str(), Some(sort));
        self.globals.insert(global.id, Term::Var(var));
        var
    }

    pub(super) fn global(&mut self, id: GlobalId) -> Term {
        if let Some(known) = self.globals.get(&id) {
            return known.clone();
        }
        let global = self.specification.global(id);
        let term = match &global.kind {
            GlobalKind::FreeType(_) if self.is_constrained(id) => self.constrained_carrier(global),
            GlobalKind::GivenSet | GlobalKind::FreeType(_) => {
                Term::Universe(Sort::Named(self.named_type(id)))
            }
            GlobalKind::FreeConstant(free_type) => {
                self.named_type(*free_type);
                Term::Atom(id.name().as_str().into())
            }
            GlobalKind::Constructor { free_type, domain } => {
                self.named_type(*free_type);
                let argument = self.local("argument");
                let constructed = Term::Compound(id.name().as_str().into(), vec![argument.clone()]);
                let binder = Binder::new(argument.clone(), self.term(domain));
                set_of(binder, Formula::Bool(true), Term::pair(argument, constructed))
            }
            GlobalKind::Abbreviation(body) => self.named(global, body),
            GlobalKind::Constant(_) if self.dependencies.is_listed(id) => {
                Term::Var(self.constant(global))
            }
            GlobalKind::Constant(set) => self.defined_constant(global, set),
        };
        self.globals.insert(id, term.clone());
        term
    }

    /// A variable that stands for `body`, unless that is as short.
    pub(super) fn named(&mut self, global: &Global, body: &Expr) -> Term {
        match self.term(body) {
            short @ (Term::Int(_) | Term::Var(_) | Term::Atom(_) | Term::Universe(_)) => short,
            short @ Term::Apply(setlog::goal::Operator::AtLeast, _) => short,
            long => {
                let var = Term::Var(self.auxiliary(global));
                self.push(equal(var.clone(), long), None);
                var
            }
        }
    }

    /// Declares an unreported variable for a global, so that its definition can mention it.
    pub(super) fn auxiliary(&mut self, global: &Global) -> Var {
        let sort = self.sort(&global.ty);
        let var = self.goal.local(global.id.name().as_str(), Some(sort));
        self.globals.insert(global.id, Term::Var(var));
        var
    }

    fn constrained_carrier(&mut self, global: &Global) -> Term {
        let sort = Sort::Named(self.named_type(global.id));
        let set = self.auxiliary(global);
        let value_var = self.goal.local("value", Some(sort.clone()));
        let value = Term::Var(value_var);
        let mut cases = Vec::new();
        for (branch, domain) in self.branches(global.id) {
            let name = branch.name().as_str().into();
            cases.push(match domain {
                None => equal(value.clone(), Term::Atom(name)),
                Some(domain) => {
                    let argument = self.local("argument");
                    let binder = Binder::new(argument.clone(), self.term(domain));
                    for_some(
                        vec![binder],
                        equal(value.clone(), Term::Compound(name, vec![argument])),
                    )
                }
            });
        }
        let recursive = self
            .nested_domains(global.id)
            .iter()
            .any(|it| named_types(it.ty()).contains(&global.id));
        let definition = if recursive {
            let (inside, formed) = (member(value, Term::Var(set)), any(cases));
            let same = any([
                all([inside.clone(), formed.clone()]),
                all([inside.negated(), formed.negated()]),
            ]);
            Formula::Unfold(set, value_var, same.into())
        } else {
            equal(
                Term::Var(set),
                set_of(Binder::new(value.clone(), Term::Universe(sort)), any(cases), value),
            )
        };
        self.push(definition, None);
        Term::Var(set)
    }

    /// That a global has a value: only one that stands for an expression can fail to.
    pub(super) fn global_defined(&mut self, id: GlobalId) -> Formula {
        let Some(body) = self.unfolded_body(&self.specification.global(id).expr()) else {
            return Formula::Bool(true);
        };
        if !self.conditions.contains_key(&id) {
            let condition = self.defined(body);
            self.conditions.insert(id, condition);
        }
        self.conditions[&id].clone()
    }

    fn defined_constant(&mut self, global: &Global, declared: &Expr) -> Term {
        match self.specification.definition(global.id).map(|definition| &definition.kind) {
            Some(DefinitionKind::Equation(body)) => self.named(global, body),
            Some(DefinitionKind::Function(clauses)) => self.unfolded(global, declared, clauses),
            Some(DefinitionKind::Membership(clauses)) => self.unfolded(global, declared, clauses),
            _ => Term::Var(self.constant(global)),
        }
    }
}
