//! Declarations, schema references and the schema calculus, all flattened.

use rustc_hash::FxHashMap;

use super::Checker;
use super::flat::{Flat, disjunction};
use super::infer::{ERROR, has_error};
use super::scope::{Found, Renaming};
use super::suggest::closest;
use super::tables::Symbol;
use crate::source::Problem;
use crate::syntax::{BinderKind, Connective, Declaration, Ident, SchemaText, Term, TermKind};
use crate::{
    Child, Expr, Name, Origin, OriginKind, Pred, PredKind, Quantifier, Relation, Span, Type,
    Variable, limits,
};

/// A schema text, with the parts of its characteristic tuple.
pub(super) struct Declared {
    pub flat: Flat,
    pub tuple: Vec<Expr>,
}

impl Checker<'_> {
    fn origin(&self, kind: OriginKind) -> Option<Origin> {
        Some(Origin { kind, schema: self.owner })
    }

    /// The conjunction of schemas, whose common variables must agree in type.
    pub(super) fn merge(&mut self, parts: Vec<Flat>, span: Span) -> Flat {
        let mut merged = Flat::default();
        let mut positions: FxHashMap<Name, usize> = FxHashMap::default();
        for part in parts {
            for variable in part.variables {
                let position = *positions.entry(variable.name).or_insert(merged.variables.len());
                match merged.variables.get(position) {
                    Some(earlier) => self.agree(earlier, &variable, span),
                    None => merged.variables.push(variable),
                }
            }
            merged.conjuncts.extend(part.conjuncts);
            merged.leaky |= part.leaky;
        }
        if merged.variables.len() > limits::VARIABLES {
            self.report(Problem::limit(span, limits::VARIABLES, "variables in a schema"));
            return Flat::broken();
        }
        merged.without_repeats()
    }

    fn agree(&mut self, earlier: &Variable, later: &Variable, span: Span) {
        if self.inference.unify(&earlier.ty, &later.ty) {
            return;
        }
        let is_inside =
            later.span.file == span.file && (span.start..span.end).contains(&later.span.start);
        let message = format!("`{}` is declared with two different types", later.name);
        let mut problem = Problem::error(if is_inside { later.span } else { span }, message);
        for variable in [earlier, later] {
            let place = self
                .sources
                .locate(variable.span)
                .map_or(String::new(), |at| format!(" on line {}", at.line));
            problem = problem
                .note(format!("it has type `{}`{place}", self.inference.resolve(&variable.ty)));
        }
        self.report(problem);
    }

    /// The declarations alone.
    pub(super) fn declarations(&mut self, declarations: &[Declaration], span: Span) -> Declared {
        let outer = self.walk.declaring.len();
        self.walk.declaring.extend(declared_names(declarations).map(|ident| ident.name));
        let (mut parts, mut tuple) = (Vec::new(), Vec::new());
        for declaration in declarations {
            let (idents, relation, right, set) = match declaration {
                Declaration::Variables(idents, set) => {
                    let (set, _) = self.set(set, "what follows the colon of a declaration");
                    (idents.as_slice(), Relation::Member, set.clone(), set)
                }
                Declaration::Constant(ident, value) => {
                    let value = self.expr(value);
                    (
                        std::slice::from_ref(ident),
                        Relation::Equal,
                        value.clone(),
                        Expr::carrier(value.ty()),
                    )
                }
                Declaration::Inclusion(term) => {
                    let included = self.schema(term);
                    tuple.push(included.theta(Variable::expr));
                    parts.push(included);
                    continue;
                }
            };
            for Ident { name, span } in idents.iter().copied() {
                let variable = Variable {
                    name,
                    ty: set.ty().element().cloned().unwrap_or(ERROR),
                    set: set.clone(),
                    span,
                };
                let constraint = PredKind::Relation(relation, variable.expr(), right.clone());
                let conjuncts = vec![Pred::with(
                    constraint,
                    span.to(right.span()),
                    self.origin(OriginKind::Declaration),
                )];
                tuple.push(variable.expr());
                parts.push(Flat { variables: vec![variable], conjuncts, ..Flat::default() });
            }
        }
        self.walk.declaring.truncate(outer);
        let mut seen = rustc_hash::FxHashSet::default();
        tuple.retain(|part| seen.insert(part.clone()));
        Declared { flat: self.merge(parts, span), tuple }
    }

    /// A schema text, and what `body` builds in its scope, to which the renaming must be applied.
    pub(super) fn schema_text<T>(
        &mut self,
        text: &SchemaText,
        span: Span,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Declared, T, Renaming) {
        let mut declared = self.declarations(&text.declarations, span);
        let ((predicate, result), back) =
            self.with_variables(&declared.flat.signature(), declared.flat.leaky, |checker| {
                (text.predicate.as_ref().map(|predicate| checker.pred(predicate)), body(checker))
            });
        declared
            .flat
            .conjuncts
            .extend(predicate.iter().flat_map(|predicate| predicate.rename(&back).conjuncts()));
        (declared, result, back)
    }

    /// Whether `term` is written as a schema, and not just as some set of bindings.
    pub(super) fn is_schema_form(&mut self, term: &Term) -> bool {
        match &term.kind {
            TermKind::Name(ident, _) => match self.find(*ident) {
                Some(found) => matches!(found, Found::Global(Symbol::Schema(_))),
                None => self.derivation(*ident, false).is_some(),
            },
            TermKind::Bind(kind, ..) => matches!(kind, BinderKind::Quantifier(_)),
            kind => matches!(
                kind,
                TermKind::Schema(_)
                    | TermKind::Not(_)
                    | TermKind::Connect(..)
                    | TermKind::Decorate(..)
                    | TermKind::Rename(..)
                    | TermKind::Replace(..)
                    | TermKind::Hide(..)
                    | TermKind::Pre(_)
            ),
        }
    }

    pub(super) fn schema(&mut self, term: &Term) -> Flat {
        self.schema_as(term, "a schema")
    }

    /// `term` as a schema. `wanted` says what is expected here, for the message if it is not one.
    pub(super) fn schema_as(&mut self, term: &Term, wanted: &str) -> Flat {
        let span = term.span;
        let flat = match &term.kind {
            TermKind::Name(ident, actuals) => self.reference(term, *ident, actuals, wanted),
            TermKind::Schema(text) => {
                let (Declared { mut flat, .. }, (), _) = self.schema_text(text, span, |_| ());
                // What an included operation leaves without an origin is a schema connective.
                let start = text.predicate.as_ref().map_or(Span::NONE, |predicate| predicate.span);
                let is_written = |at: Span| {
                    at.file == start.file && (start.start..=start.end).contains(&at.start)
                };
                for conjunct in flat
                    .conjuncts
                    .iter_mut()
                    .filter(|c| c.origin().is_none() && is_written(c.span()))
                {
                    *conjunct = conjunct.with_origin(self.origin(OriginKind::Own));
                }
                flat.without_repeats()
            }
            TermKind::Not(inner) => {
                let inner = self.schema(inner);
                let conjuncts = vec![Pred::new(PredKind::Not(inner.predicate(span)), span)];
                Flat { conjuncts, decoration: 0, ..inner }
            }
            TermKind::Connect(connective, operands) => {
                let operands = operands.iter().map(|operand| self.schema(operand)).collect();
                self.connect(*connective, operands, span)
            }
            TermKind::Bind(BinderKind::Quantifier(quantifier), text, Some(body)) => {
                self.quantify(*quantifier, text, body, span)
            }
            TermKind::Decorate(inner, strokes) => self.schema(inner).decorated(strokes.as_str()),
            TermKind::Rename(inner, pairs) => self.rename(inner, pairs, span),
            TermKind::Replace(inner, pairs) => self.replace(inner, pairs),
            TermKind::Hide(inner, hidden) => {
                let inner = self.schema(inner);
                hidden.iter().for_each(|ident| _ = self.component_of(&inner, *ident));
                inner.hiding(&hidden.iter().map(|ident| ident.name).collect::<Vec<_>>(), span)
            }
            TermKind::Pre(inner) => {
                let earlier = self.walk.references.len();
                let inner = self.schema(inner);
                for used in self.walk.references.iter_mut().skip(earlier) {
                    if used.kind == crate::ReferenceKind::Plain {
                        used.kind = crate::ReferenceKind::Precondition;
                    }
                }
                let results: Vec<Name> = inner
                    .names()
                    .into_iter()
                    .filter(|n| n.as_str().ends_with(['\'', '!']))
                    .collect();
                inner.hiding(&results, span)
            }
            TermKind::Truth(_) | TermKind::Chain(..) => {
                let problem = Problem::error(span, format!("expected {wanted}, found a predicate"));
                self.report(
                    problem.help(
                        "a predicate goes after `\\where`, or after the bar of `[ ... | ... ]`",
                    ),
                );
                Flat::broken()
            }
            _ => {
                let set = self.expr(term);
                self.schema_of_set(set, wanted)
            }
        };
        if self.fits(flat.conjuncts.iter().map(Child::Pred), span) { flat } else { Flat::broken() }
    }

    /// The schema whose bindings are the elements of `set`.
    pub(super) fn schema_of_set(&mut self, set: Expr, wanted: &str) -> Flat {
        let span = set.span();
        let ty = self.inference.known(set.ty(), span);
        let Some(Type::Schema(fields)) =
            ty.element().map(|element| self.inference.known(element, span))
        else {
            if !has_error(&ty) && !matches!(ty.element(), Some(Type::Unknown(_))) {
                let message = format!(
                    "expected {wanted}, but {} is not one",
                    self.quote(span, "this expression")
                );
                self.report(Problem::error(span, message).note(format!("found type `{ty}`")));
            }
            return Flat::broken();
        };
        let variable = |(name, ty): &(Name, Type)| Variable {
            name: *name,
            ty: ty.clone(),
            set: Expr::carrier(ty),
            span,
        };
        let mut flat = Flat { variables: fields.iter().map(variable).collect(), ..Flat::default() };
        let membership = PredKind::Relation(Relation::Member, flat.theta(Variable::expr), set);
        flat.conjuncts.push(Pred::with(membership, span, self.origin(OriginKind::Own)));
        flat
    }

    fn component_of(&mut self, flat: &Flat, ident: Ident) -> Option<Type> {
        let found = flat.variable(ident.name).map(|variable| variable.ty.clone());
        if found.is_none() && !flat.leaky {
            self.report(no_component(ident, flat.names()));
        }
        found
    }

    fn rename(&mut self, inner: &Term, pairs: &[(Ident, Ident)], span: Span) -> Flat {
        let inner = self.schema(inner);
        let mut seen = rustc_hash::FxHashSet::default();
        for (_, old) in pairs {
            if !seen.insert(old.name) {
                self.report(Problem::error(old.span, format!("`{}` is renamed twice", old.name)));
            } else if inner.variable(old.name).is_none() && !inner.leaky {
                let problem =
                    no_component(*old, inner.names()).note("a renaming is written `[new/old]`");
                self.report(Problem { severity: crate::Severity::Warning, ..problem });
            }
        }
        let renamed =
            inner.renamed(&pairs.iter().map(|(new, old)| (old.name, new.name)).collect::<Vec<_>>());
        self.merge(vec![renamed], span)
    }

    fn replace(&mut self, inner: &Term, pairs: &[(Ident, Term)]) -> Flat {
        let mut flat = self.schema(inner);
        let mut values = Vec::new();
        for (ident, value) in pairs {
            let (value, ty) = (self.expr(value), self.component_of(&flat, *ident).unwrap_or(ERROR));
            self.expect(&value, &ty, || format!("the replacement for `{}`", ident.name));
            values.push((ident.name, value));
        }
        flat.variables.retain(|variable| values.iter().all(|(name, _)| *name != variable.name));
        flat.conjuncts.iter_mut().for_each(|conjunct| *conjunct = conjunct.substitute(&values));
        flat
    }

    fn connect(&mut self, connective: Connective, mut operands: Vec<Flat>, span: Span) -> Flat {
        let mut hidden = Vec::new();
        match (connective, operands.as_mut_slice()) {
            (Connective::Compose, [left, right]) => hidden = self.link(left, '\'', right, "", span),
            (Connective::Pipe, [left, right]) => hidden = self.link(left, '!', right, "?", span),
            (Connective::Project, [left, right]) => {
                hidden = left
                    .names()
                    .into_iter()
                    .filter(|name| right.variable(*name).is_none())
                    .collect();
            }
            _ => {}
        }
        let conjuncts = match (connective, operands.as_slice()) {
            (Connective::Or, _) => {
                disjunction(operands.iter().map(|flat| flat.conjuncts.clone()).collect(), span)
            }
            (Connective::Implies, [left, right]) => vec![Pred::new(
                PredKind::Implies(left.predicate(span), right.predicate(span)),
                span,
            )],
            (Connective::Iff, [left, right]) => {
                vec![Pred::new(PredKind::Iff(left.predicate(span), right.predicate(span)), span)]
            }
            _ => return self.merge(operands, span).hiding(&hidden, span),
        };
        operands.iter_mut().for_each(|operand| operand.conjuncts.clear());
        Flat { conjuncts, ..self.merge(operands, span) }
    }

    /// Gives one new name to each variable of `left` that ends in `out` and to its counterpart in
    /// `right`, which ends in `into`. Returns the new names.
    fn link(
        &mut self,
        left: &mut Flat,
        out: char,
        right: &mut Flat,
        into: &str,
        span: Span,
    ) -> Vec<Name> {
        let mut taken: rustc_hash::FxHashSet<Name> =
            left.names().into_iter().chain(right.names()).collect();
        let (mut of_left, mut of_right) = (Vec::new(), Vec::new());
        for result in &left.variables {
            let name =
                result.name.as_str().strip_suffix(out).map(|stem| Name::new(stem).decorated(into));
            let Some(counterpart) =
                right.variables.iter_mut().find(|variable| Some(variable.name) == name)
            else {
                continue;
            };
            let role = || format!("`{}`, which is joined to `{}`", result.name, counterpart.name);
            self.expect(&result.expr().at(span), &counterpart.ty, role);
            counterpart.ty = result.ty.clone();
            let between = result.name.fresh(|candidate| taken.contains(&candidate));
            taken.insert(between);
            of_left.push((result.name, between));
            of_right.push((counterpart.name, between));
        }
        *left = std::mem::take(left).renamed(&of_left);
        *right = std::mem::take(right).renamed(&of_right);
        of_left.into_iter().map(|(_, between)| between).collect()
    }

    fn quantify(
        &mut self,
        quantifier: Quantifier,
        text: &SchemaText,
        body: &Term,
        span: Span,
    ) -> Flat {
        let (Declared { flat: bound, .. }, mut body, back) =
            self.schema_text(text, span, |checker| checker.schema(body));
        body.conjuncts.iter_mut().for_each(|conjunct| *conjunct = conjunct.rename(&back));
        for variable in &mut body.variables {
            if variable
                .set
                .free_variables()
                .iter()
                .any(|free| back.iter().any(|(own, _)| own == free))
            {
                variable.set = Expr::carrier(&variable.ty);
            }
        }
        let claim = body.predicate(span);
        let merged = self.merge(vec![bound.clone(), body], span).hiding(&bound.names(), span);
        if quantifier == Quantifier::Exists {
            return merged;
        }
        Flat {
            conjuncts: vec![Pred::new(
                PredKind::Quantified(quantifier, bound.into_scope(), claim),
                span,
            )],
            ..merged
        }
    }
}

pub(super) fn declared_names(declarations: &[Declaration]) -> impl Iterator<Item = &Ident> {
    declarations.iter().flat_map(|declaration| match declaration {
        Declaration::Variables(idents, _) => idents.as_slice(),
        Declaration::Constant(ident, _) => std::slice::from_ref(ident),
        Declaration::Inclusion(_) => &[],
    })
}

pub(super) fn no_component(ident: Ident, names: Vec<Name>) -> Problem {
    let problem =
        Problem::error(ident.span, format!("there is no component `{}` here", ident.name));
    match closest(ident.name, names.iter().copied()) {
        Some(near) => problem.help(format!("did you mean `{near}`?")),
        None if names.is_empty() || names.len() > 12 => problem,
        None => problem.note(format!(
            "the components are {}",
            names.iter().map(|n| format!("`{n}`")).collect::<Vec<_>>().join(", ")
        )),
    }
}
