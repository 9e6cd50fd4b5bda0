//! Finds the constants that the axioms define, by an equation or by clauses.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Binder, Builtin, Child, Clause, Definition, DefinitionKind, Expr, ExprKind, Global, GlobalId,
    GlobalKind, Pred, PredKind, Quantifier, Relation, Type,
};

/// What one axiom says of one constant.
enum Piece {
    Function(Clause<Expr>),
    Membership(Clause<Pred>),
}

struct Finder<'a> {
    globals: &'a [Global],
    found: BTreeMap<GlobalId, Definition>,
}

pub(super) fn find(globals: &[Global], axioms: &[Pred]) -> Vec<Definition> {
    let mut finder = Finder { globals, found: super::regular::find(globals, axioms) };
    let regular: BTreeSet<usize> = finder.found.values().flat_map(|it| it.axioms.clone()).collect();
    let others = axioms.iter().enumerate().filter(|(at, _)| !regular.contains(at));
    let rest: Vec<_> = others.filter(|(at, axiom)| !finder.equation(*at, axiom)).collect();
    let mut candidates: BTreeMap<GlobalId, (Vec<Piece>, Vec<usize>)> = BTreeMap::new();
    for (position, axiom) in rest {
        let mut pieces = Vec::new();
        if finder.clauses(axiom, &[], &[], &mut pieces) {
            for (constant, piece) in pieces {
                let (all, absorbed) = candidates.entry(constant).or_default();
                all.push(piece);
                absorbed.extend((absorbed.last() != Some(&position)).then_some(position));
            }
        }
    }
    let mut by_clauses = Vec::new();
    let mut unabsorbed = BTreeSet::new();
    for (constant, (pieces, axioms)) in candidates {
        let (mut functions, mut memberships) = (Vec::new(), Vec::new());
        for piece in pieces {
            match piece {
                Piece::Function(clause) => functions.push(clause),
                Piece::Membership(clause) => memberships.push(clause),
            }
        }
        // A few values are better solved for like any other constant.
        let is_general = functions.iter().any(|clause| !clause.binders.is_empty());
        let has_one_arity =
            functions.windows(2).all(|two| two[0].patterns.len() == two[1].patterns.len());
        let kind = match (functions.is_empty(), memberships.is_empty()) {
            (false, true) if is_general && has_one_arity => DefinitionKind::Function(functions),
            // Such clauses alone only bound a set.
            (true, false)
                if memberships.iter().any(|it| !matches!(it.body.kind(), PredKind::Truth(_))) =>
            {
                DefinitionKind::Membership(memberships)
            }
            _ => {
                unabsorbed.extend(axioms);
                continue;
            }
        };
        by_clauses.push(Definition { constant, kind, axioms });
    }
    for mut definition in by_clauses {
        // An axiom may also give values to a constant that it does not define.
        definition.axioms.retain(|position| !unabsorbed.contains(position));
        finder.found.insert(definition.constant, definition);
    }
    finder.found.into_values().collect()
}

impl Finder<'_> {
    /// The constant that `expr` is, if that has no definition yet.
    fn undefined(&self, expr: &Expr) -> Option<GlobalId> {
        let ExprKind::Global(id) = expr.kind() else { return None };
        let is_constant = matches!(self.globals[id.index()].kind, GlobalKind::Constant(_));
        (is_constant && !self.found.contains_key(id)).then_some(*id)
    }

    /// Takes `axiom` as a definition if it is `c = expr`.
    fn equation(&mut self, position: usize, axiom: &Pred) -> bool {
        let PredKind::Relation(Relation::Equal, left, right) = axiom.kind() else { return false };
        // `f~0 = k` and `\dom f = s` speak of `f`, where `k = f~0` defines `k`.
        let is_domain = matches!(left.kind(), ExprKind::Builtin(Builtin::Domain, of) if self.undefined(&of[0]).is_some());
        if self.call(left).is_some() || is_domain {
            return false;
        }
        for (name, value) in [(left, right), (right, left)] {
            let Some(constant) = self.undefined(name) else { continue };
            let kind = match value.kind() {
                _ if !self.depends(value, constant) => DefinitionKind::Equation(value.clone()),
                ExprKind::Lambda { scope, argument, body } => {
                    DefinitionKind::Function(vec![Clause {
                        binders: scope.binders.clone(),
                        guard: scope.guard.clone(),
                        patterns: vec![argument.clone()],
                        body: body.clone(),
                    }])
                }
                _ => continue,
            };
            self.found.insert(constant, Definition { constant, kind, axioms: vec![position] });
            return true;
        }
        false
    }

    /// Whether `expr` uses `constant`, directly or through abbreviations and equations.
    fn depends(&self, expr: &Expr, constant: GlobalId) -> bool {
        let mut seen = expr.globals();
        let mut waiting: Vec<GlobalId> = seen.iter().copied().collect();
        while let Some(id) = waiting.pop().filter(|_| !seen.contains(&constant)) {
            let body = match (
                &self.globals[id.index()].kind,
                self.found.get(&id).map(|found| &found.kind),
            ) {
                (GlobalKind::Abbreviation(body), _) | (_, Some(DefinitionKind::Equation(body))) => {
                    body
                }
                _ => continue,
            };
            waiting.extend(body.globals().into_iter().filter(|used| seen.insert(*used)));
        }
        seen.contains(&constant)
    }

    /// Splits `∀ binders | guards • pred` into clauses; false if some part of it is not one.
    fn clauses(
        &self,
        pred: &Pred,
        binders: &[Binder],
        guards: &[Pred],
        pieces: &mut Vec<(GlobalId, Piece)>,
    ) -> bool {
        match pred.kind() {
            PredKind::And(parts) => {
                parts.iter().all(|part| self.clauses(part, binders, guards, pieces))
            }
            PredKind::Implies(guard, rest) => {
                self.clauses(rest, binders, &[guards, &guard.conjuncts()].concat(), pieces)
            }
            PredKind::Quantified(Quantifier::Forall, scope, body) => {
                if binders.iter().any(|outer| scope.binds(outer.name)) {
                    return false;
                }
                let (mut binders, mut guards) = (binders.to_vec(), guards.to_vec());
                for binder in &scope.binders {
                    // The sets of one list of binders cannot use its variables.
                    let is_closed = binder.set.free_variables().is_empty();
                    binders.push(if is_closed {
                        binder.clone()
                    } else {
                        Binder { name: binder.name, set: Expr::carrier(binder.ty()) }
                    });
                    guards.extend((!is_closed).then(|| {
                        Pred::relation(Relation::Member, binder.variable(), binder.set.clone())
                    }));
                }
                guards.extend(scope.guard.conjuncts());
                self.clauses(body, &binders, &guards, pieces)
            }
            PredKind::Relation(Relation::Equal, left, right) => {
                let mut forms = vec![(left.clone(), right.clone()), (right.clone(), left.clone())];
                forms.extend(forms.clone().iter().flat_map(|(side, other)| isolated(side, other)));
                let piece = forms.into_iter().enumerate().find_map(|(form, (call, body))| {
                    let (constant, patterns) = self.call(&call)?;
                    // `f(x, y) = f(y, x)` is a law, and `f x = y` for any `y` is no equation for `f`.
                    let is_law = guards.is_empty()
                        && self.call(&body).is_some_and(|(other, arguments)| {
                            other == constant
                                && arguments.iter().map(size).sum::<u32>()
                                    >= patterns.iter().map(size).sum()
                                && binders.windows(2).all(|two| {
                                    two[0].set == two[1].set || two[0].ty() != two[1].ty()
                                })
                        });
                    // `f x + g x = 0` relates two functions, and defines neither.
                    let is_relation =
                        form >= 2 && body.globals().iter().any(|id| self.is_function(*id));
                    let used = body.free_variables();
                    let clause =
                        self.clause(constant, binders, guards, patterns, body.clone(), used)?;
                    (!is_law && !is_relation).then_some((constant, Piece::Function(clause)))
                });
                piece.map(|piece| pieces.push(piece)).is_some()
            }
            // `\forall u : U @ (rest, u) \in matches` is a clause whose condition is `true`.
            PredKind::Relation(
                relation @ (Relation::Member | Relation::NotMember),
                element,
                set,
            ) => {
                let body = Pred::truth(*relation == Relation::Member);
                let piece =
                    self.undefined(set).filter(|_| !binders.is_empty()).and_then(|constant| {
                        let clause = self.clause(
                            constant,
                            binders,
                            guards,
                            vec![element.clone()],
                            body,
                            &[],
                        )?;
                        Some((constant, Piece::Membership(clause)))
                    });
                piece.map(|piece| pieces.push(piece)).is_some()
            }
            PredKind::Iff(left, right) => {
                let choice = self.as_choice(left, right).or_else(|| self.as_choice(right, left));
                if let Some(equation) = choice {
                    return self.clauses(&equation, binders, guards, pieces);
                }
                let piece = [(left, right), (right, left)].into_iter().find_map(|(test, body)| {
                    let PredKind::Relation(Relation::Member, element, set) = test.kind() else { return None };
                    let constant = self.undefined(set)?;
                    let is_law = matches!(body.kind(), PredKind::Relation(Relation::Member, other, same) if same == set && size(other) >= size(element));
                    let clause = self.clause(constant, binders, guards, vec![element.clone()], body.clone(), body.free_variables())?;
                    (!is_law && !binders.is_empty()).then_some((constant, Piece::Membership(clause)))
                });
                piece.map(|piece| pieces.push(piece)).is_some()
            }
            _ => false,
        }
    }

    fn is_function(&self, id: GlobalId) -> bool {
        let global = &self.globals[id.index()];
        matches!(global.kind, GlobalKind::Constant(_)) && global.ty.as_relation().is_some()
    }

    /// `f x = IF condition THEN yes ELSE no`, if `test` is `f x = yes` in a type of two constants.
    fn as_choice(&self, test: &Pred, condition: &Pred) -> Option<Pred> {
        let PredKind::Relation(relation @ (Relation::Equal | Relation::NotEqual), left, right) =
            test.kind()
        else {
            return None;
        };
        let Type::Free(id) = left.ty() else { return None };
        let GlobalKind::FreeType(branches) = &self.globals[id.index()].kind else { return None };
        let constant = |id: &GlobalId| {
            let global = &self.globals[id.index()];
            matches!(global.kind, GlobalKind::FreeConstant(_)).then(|| global.expr())
        };
        let [one, other] = branches.as_slice() else { return None };
        let (one, other) = (constant(one)?, constant(other)?);
        let (call, named) = if self.call(left).is_some() { (left, right) } else { (right, left) };
        self.call(call).filter(|_| *named == one || *named == other)?;
        let (then, otherwise) = if (*named == one) == (*relation == Relation::Equal) {
            (one, other)
        } else {
            (other, one)
        };
        let choice = ExprKind::If(condition.clone(), then, otherwise);
        let choice = Expr::new(choice, call.ty().clone(), condition.span());
        Some(Pred::relation(Relation::Equal, call.clone(), choice))
    }

    /// The constant and the arguments of `f~a~b...`, if `f` is declared to be a function.
    fn call(&self, mut expr: &Expr) -> Option<(GlobalId, Vec<Expr>)> {
        let mut arguments = Vec::new();
        while let ExprKind::Apply(function, argument) = expr.kind() {
            arguments.insert(0, argument.clone());
            expr = function;
        }
        self.undefined(expr).filter(|_| !arguments.is_empty()).map(|constant| (constant, arguments))
    }

    fn clause<Body>(
        &self,
        constant: GlobalId,
        binders: &[Binder],
        guards: &[Pred],
        patterns: Vec<Expr>,
        body: Body,
        used: &[crate::Name],
    ) -> Option<Clause<Body>> {
        let guard = Pred::and(guards.to_vec());
        let is_fixed = |name| {
            guard.free_variables().contains(name)
                || patterns.iter().any(|p| p.free_variables().contains(name))
        };
        let mut restricting: BTreeSet<GlobalId> =
            binders.iter().flat_map(|binder| binder.set.globals()).collect();
        restricting.extend(patterns.iter().flat_map(Expr::globals));
        // A guard may call the function, but not ask for its domain.
        Child::Pred(&guard).walk(&mut |node| match node {
            Child::Expr(expr) => match expr.kind() {
                ExprKind::Apply(function, _) if matches!(function.kind(), ExprKind::Global(_)) => {
                    false
                }
                ExprKind::Global(id) => restricting.insert(*id),
                _ => true,
            },
            Child::Pred(_) => true,
        });
        let is_clause = used.iter().all(is_fixed)
            && !restricting.contains(&constant)
            && patterns.iter().all(|p| self.is_pattern(p));
        is_clause.then(|| Clause { binders: binders.to_vec(), guard, patterns, body })
    }

    /// Whether the variables of `expr` can be worked out from its value.
    fn is_pattern(&self, expr: &Expr) -> bool {
        let all = |parts: &[Expr]| parts.iter().all(|part| self.is_pattern(part));
        match expr.kind() {
            _ if expr.free_variables().is_empty() => true,
            ExprKind::Variable(_) => true,
            ExprKind::Tuple(parts) | ExprKind::Sequence(parts) | ExprKind::Set(parts) => all(parts),
            ExprKind::Bag(only) => only.len() == 1 && all(only),
            ExprKind::Binding(fields) => fields.iter().all(|(_, field)| self.is_pattern(field)),
            ExprKind::Apply(function, argument) => {
                matches!(function.kind(), ExprKind::Global(id) if matches!(self.globals[id.index()].kind, GlobalKind::Constructor { .. }))
                    && self.is_pattern(argument)
            }
            ExprKind::Builtin(
                Builtin::Concatenate
                | Builtin::Union
                | Builtin::BagUnion
                | Builtin::Successor
                | Builtin::Negate,
                parts,
            ) => all(parts),
            ExprKind::Builtin(Builtin::Add | Builtin::Subtract | Builtin::Multiply, parts) => {
                all(parts) && parts.iter().any(|part| part.free_variables().is_empty())
            }
            _ => false,
        }
    }
}

/// The equation `side = other`, solved for each term of the sum that `side` is.
fn isolated(side: &Expr, other: &Expr) -> Vec<(Expr, Expr)> {
    use Builtin::{Add, Negate, Subtract};
    let ExprKind::Builtin(operator, terms) = side.kind() else { return Vec::new() };
    let of = |operator, operands: &[&Expr]| {
        Expr::builtin(operator, operands.iter().copied().cloned().collect(), Type::Integer)
    };
    let solved = match (operator, terms.as_slice()) {
        (Add, [a, b]) => vec![(a, of(Subtract, &[other, b])), (b, of(Subtract, &[other, a]))],
        (Subtract, [a, b]) => vec![(a, of(Add, &[other, b])), (b, of(Subtract, &[a, other]))],
        (Negate, [a]) => vec![(a, of(Negate, &[other]))],
        _ => Vec::new(),
    };
    let with_deeper = |(term, rest): (&Expr, Expr)| {
        isolated(term, &rest).into_iter().chain([(term.clone(), rest)])
    };
    solved.into_iter().flat_map(with_deeper).collect()
}

fn size(expr: &Expr) -> u32 {
    expr.summary().size
}
