//! Variables, substitution, and the opening and closing of binders.

use dashu_int::IBig;

use super::{Id, Logic, Node, Sort, SortKind};

struct Substitution<'a> {
    /// Marks the nodes that it has rebuilt.
    number: u32,
    variables: &'a [Id],
    values: &'a [Id],
    /// Variables are only renamed, so nothing under a binder can simplify or be captured.
    renaming: bool,
}

impl Substitution<'_> {
    fn value(&self, variable: Id) -> Option<Id> {
        self.variables.iter().rposition(|it| *it == variable).map(|at| self.values[at])
    }
}

impl Logic {
    /// A fresh variable, or a tuple of them.
    pub(in crate::labeling) fn pattern(&mut self, sort: Sort) -> Id {
        if let SortKind::Tuple(parts) = self.sorts.kind(sort).clone() {
            let parts = parts.iter().map(|part| self.pattern(*part)).collect();
            return self.tuple(parts);
        }
        self.variable(sort)
    }

    /// A fresh variable, even of a tuple sort.
    pub(in crate::labeling) fn variable(&mut self, sort: Sort) -> Id {
        self.variable_count += 1;
        self.work += 1;
        self.push(Node::Variable(self.variable_count), sort, 0)
    }

    /// Fresh variables of the same sorts.
    pub(in crate::labeling) fn fresh_like(&mut self, terms: &[Id]) -> Vec<Id> {
        terms.iter().map(|term| self.pattern(self.sort(*term))).collect()
    }

    /// The variables and the body of an existential formula, renamed apart.
    pub(in crate::labeling) fn open(&mut self, formula: Id) -> Option<(Vec<Id>, Id)> {
        let Node::Exists(variables, body) = self.node(formula).clone() else { return None };
        let fresh = self.fresh_like(&variables);
        let body = self.rename(body, &variables, &fresh);
        Some((fresh, body))
    }

    /// A fresh pattern for an element of `set`, and the condition for its membership.
    pub(in crate::labeling) fn open_set(&mut self, set: Id) -> (Id, Id) {
        let element = self.pattern(self.sorts.element(self.sort(set)));
        let Node::Set(pattern, body) = *self.node(set) else {
            return (element, self.member(element, set));
        };
        let (variables, fresh) = (self.leaves(pattern), self.leaves(element));
        (element, self.rename(body, &variables, &fresh))
    }

    /// The set of the values of `pattern` that satisfy `condition`.
    pub(in crate::labeling) fn set(&mut self, pattern: Id, condition: Id) -> Id {
        let variables = self.leaves(pattern);
        let (bound, body) = self.close(&variables, condition);
        let pattern = self.rename(pattern, &variables, &bound);
        let sort = SortKind::Set(self.sort(pattern));
        let sort = self.sorts.of(sort);
        self.intern(Node::Set(pattern, body), sort)
    }

    /// An existential formula, as it stands.
    pub(super) fn bind(&mut self, variables: &[Id], body: Id) -> Id {
        let ordered = self.in_order_of_use(variables, body);
        let (bound, body) = self.close(&ordered, body);
        self.intern(Node::Exists(bound.into(), body), Sort::BOOL)
    }

    /// An order of the variables that does not depend on how they were listed.
    pub(super) fn in_order_of_use(&self, variables: &[Id], body: Id) -> Vec<Id> {
        if variables.len() <= 1 {
            return variables.to_vec();
        }
        let mut ordered = Vec::with_capacity(variables.len());
        self.push_uses(body, variables, &mut ordered);
        let unused: Vec<Id> =
            variables.iter().copied().filter(|it| !ordered.contains(it)).collect();
        [ordered, unused].concat()
    }

    fn push_uses(&self, id: Id, variables: &[Id], ordered: &mut Vec<Id>) {
        if self.free(id).iter().any(|free| variables.contains(free) && !ordered.contains(free)) {
            match self.node(id) {
                Node::Variable(_) => ordered.push(id),
                node => node.for_each_child(|child| self.push_uses(child, variables, ordered)),
            }
        }
    }

    /// The free variables of a term, names for them that depend only on their order of use, and
    /// the term with those names.
    pub(super) fn with_standard_names(&mut self, id: Id) -> (Vec<Id>, Vec<Id>, Id) {
        let variables = self.in_order_of_use(self.free(id), id);
        let (names, renamed) = self.named_after(u32::MAX, &variables, id);
        (variables, names, renamed)
    }

    fn close(&mut self, variables: &[Id], body: Id) -> (Vec<Id>, Id) {
        self.named_after(self.height(body), variables, body)
    }

    fn named_after(&mut self, height: u32, variables: &[Id], body: Id) -> (Vec<Id>, Id) {
        let mut bound = Vec::with_capacity(variables.len());
        for (position, variable) in variables.iter().enumerate() {
            let key = (height, position, self.sort(*variable));
            let name = self.bound_variables.get(&key).copied().unwrap_or_else(|| {
                let name = self.pattern(key.2);
                self.bound_variables.insert(key, name);
                name
            });
            bound.push(name);
        }
        let body = self.rename(body, variables, &bound);
        (bound, body)
    }

    pub(super) fn rename(&mut self, id: Id, variables: &[Id], names: &[Id]) -> Id {
        if variables == names { id } else { self.replace(id, variables, names, true) }
    }

    /// Replaces variables, all at once, and simplifies. It must replace every bound variable that is free in `id`.
    pub(in crate::labeling) fn substitute(
        &mut self,
        id: Id,
        variables: &[Id],
        values: &[Id],
    ) -> Id {
        if !self.mentions_any(id, variables) {
            return id;
        }
        let is_new = |(position, value): (usize, &Id)| {
            self.is_variable(*value)
                && !self.mentions(id, *value)
                && !values[..position].contains(value)
        };
        let renaming = values.iter().enumerate().all(is_new);
        self.replace(id, variables, values, renaming)
    }

    fn replace(&mut self, id: Id, variables: &[Id], values: &[Id], renaming: bool) -> Id {
        self.substitutions += 1;
        self.rebuild(id, &Substitution { number: self.substitutions, variables, values, renaming })
    }

    fn rebuild_all(&mut self, ids: &[Id], substitution: &Substitution) -> Vec<Id> {
        ids.iter().map(|id| self.rebuild(*id, substitution)).collect()
    }

    fn rebuild(&mut self, id: Id, substitution: &Substitution) -> Id {
        if !self.mentions_any(id, substitution.variables) {
            return id;
        }
        let entry = &self.entries[id.index()];
        match entry.node {
            Node::Variable(_) => return substitution.value(id).unwrap_or(id),
            _ if entry.rebuilt.0 == substitution.number => return entry.rebuilt.1,
            _ => {}
        }
        let key = self.ground_instance(id, substitution);
        let known = key.as_ref().and_then(|key| self.instances.get(key).copied());
        let result = known.unwrap_or_else(|| self.rebuild_node(id, substitution));
        if let (Some(key), None) = (key, known) {
            self.instances.insert(key, result);
        }
        self.entries[id.index()].rebuilt = (substitution.number, result);
        result
    }

    /// A node with a binder and the values of its variables, if they are all given and ground.
    fn ground_instance(&self, id: Id, by: &Substitution) -> Option<(Id, Vec<Id>)> {
        if by.renaming
            || self.height(id) == 0
            || matches!(self.node(id), Node::Not(_) | Node::And(_))
        {
            return None;
        }
        let value = |variable: &Id| by.value(*variable).filter(|it| self.is_ground(*it));
        Some((id, self.free(id).iter().map(value).collect::<Option<_>>()?))
    }

    fn rebuild_node(&mut self, id: Id, by: &Substitution) -> Id {
        let (sort, renaming) = (self.sort(id), by.renaming);
        match self.node(id).clone() {
            Node::True | Node::Variable(_) | Node::Element(_) => id,
            Node::Not(inner) => self.unary(inner, by, Logic::not),
            Node::And(parts) => {
                let mut rebuilt = Vec::with_capacity(parts.len());
                for part in parts.iter() {
                    match self.rebuild(*part, by) {
                        Id::FALSE => return Id::FALSE,
                        part => rebuilt.push(part),
                    }
                }
                self.and(rebuilt)
            }
            Node::AtMostZero(term) => {
                self.unary(term, by, |this, term| this.at_most_zero(this.linear(term)))
            }
            Node::Zero(term) => self.unary(term, by, |this, term| this.zero(this.linear(term))),
            Node::Equal(left, right) => self.binary([left, right], by, Logic::equal),
            Node::Is(constructor, value) => {
                self.unary(value, by, |this, value| this.is(constructor, value))
            }
            Node::Member(element, set) => self.binary([element, set], by, Logic::member),
            Node::Exists(variables, body) if renaming => {
                self.unary(body, by, |this, body| this.intern(Node::Exists(variables, body), sort))
            }
            Node::Set(pattern, body) if renaming => {
                self.unary(body, by, |this, body| this.intern(Node::Set(pattern, body), sort))
            }
            Node::Count(set) if renaming => {
                self.unary(set, by, |this, set| this.intern(Node::Count(set), sort))
            }
            Node::Finite(set) if renaming => {
                self.unary(set, by, |this, set| this.intern(Node::Finite(set), sort))
            }
            Node::Exists(variables, body) => {
                let fresh = self.fresh_like(&variables);
                let body = self.rebuild_under(body, &variables, &fresh, by);
                self.exists(&fresh, body)
            }
            Node::Set(pattern, body) => {
                let element = self.pattern(self.sort(pattern));
                let (variables, fresh) = (self.leaves(pattern), self.leaves(element));
                let body = self.rebuild_under(body, &variables, &fresh, by);
                self.set(element, body)
            }
            Node::Count(set) => self.unary(set, by, Logic::count),
            Node::Finite(set) => self.unary(set, by, Logic::finite),
            Node::Unknown(symbol, arguments) => {
                let arguments = self.rebuild_all(&arguments, by);
                match self.carriers.is_empty() {
                    true => self.intern(Node::Unknown(symbol, arguments.into()), sort),
                    false => self.applied(symbol, &arguments, sort),
                }
            }
            Node::Sum(linear) => {
                let parts: Vec<(Id, IBig)> = linear
                    .terms()
                    .iter()
                    .map(|(term, factor)| (self.rebuild(*term, by), factor.clone()))
                    .collect();
                self.combination(&parts, linear.offset().clone())
            }
            Node::Product(left, right) => self.binary([left, right], by, Logic::multiply),
            Node::Quotient(left, right) => self.binary([left, right], by, Logic::quotient),
            Node::Construct(constructor, payload) => {
                let payload = payload.map(|payload| self.rebuild(payload, by));
                self.construct(sort, constructor, payload)
            }
            Node::Payload(constructor, value) => {
                self.unary(value, by, |this, value| this.payload(constructor, value).unwrap_or(id))
            }
            Node::Tuple(parts) => {
                let parts = self.rebuild_all(&parts, by);
                self.intern(Node::Tuple(parts.into()), sort)
            }
            Node::Component(position, tuple) => {
                self.unary(tuple, by, |this, tuple| this.component(tuple, position as usize))
            }
            Node::If(condition, then, otherwise) => match self.rebuild(condition, by) {
                Id::TRUE => self.rebuild(then, by),
                Id::FALSE => self.rebuild(otherwise, by),
                condition => self.binary([then, otherwise], by, |this, then, otherwise| {
                    this.select(condition, then, otherwise)
                }),
            },
        }
    }

    fn unary(
        &mut self,
        child: Id,
        by: &Substitution,
        make: impl FnOnce(&mut Logic, Id) -> Id,
    ) -> Id {
        let child = self.rebuild(child, by);
        make(self, child)
    }

    fn binary(
        &mut self,
        children: [Id; 2],
        by: &Substitution,
        make: impl FnOnce(&mut Logic, Id, Id) -> Id,
    ) -> Id {
        let [left, right] = children.map(|child| self.rebuild(child, by));
        make(self, left, right)
    }

    /// Rebuilds the body of a binder with `fresh` in place of its `variables`.
    fn rebuild_under(
        &mut self,
        body: Id,
        variables: &[Id],
        fresh: &[Id],
        outer: &Substitution,
    ) -> Id {
        let kept: Vec<Id> =
            outer.variables.iter().copied().filter(|it| self.mentions(body, *it)).collect();
        let values: Vec<Id> = kept.iter().filter_map(|variable| outer.value(*variable)).collect();
        self.substitute(body, &[&kept, variables].concat(), &[&values, fresh].concat())
    }
}
