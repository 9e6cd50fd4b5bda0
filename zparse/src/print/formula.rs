//! Prints expressions, predicates and types, with the brackets that both dialects need.

use super::words::{Markup, without_actuals};
use crate::check::{builtin_name, iso_squash, relation_word};
use crate::{
    Binder, Builtin, Child, Expr, ExprKind, Name, Pred, PredKind, Quantifier, Scope, Type,
};

const BINDER: u32 = 0;
const IFF: u32 = 1;
const IMPLIES: u32 = 2;
const OR: u32 = 3;
const AND: u32 = 4;
const NOT: u32 = 5;
const RELATION: u32 = 6;
const GENERIC: u32 = 7;
const PRODUCT: u32 = 8;
const MAPLET: u32 = 10;
const PREFIX: u32 = 80;
const APPLICATION: u32 = 90;
const ATOM: u32 = 100;

/// Text, and how tightly its outermost operator binds.
pub(super) struct Printed {
    pub text: String,
    level: u32,
}

impl Printed {
    /// The text, in brackets unless it binds at least as tightly as `level`.
    fn at(self, level: u32) -> String {
        if self.level >= level { self.text } else { format!("({})", self.text) }
    }
}

fn printed(level: u32, text: String) -> Printed {
    Printed { text, level }
}

/// The level of an infix function, and whether its left operand may be at that level too.
fn infix_level(operator: Builtin) -> (u32, bool) {
    use Builtin::*;
    match operator {
        Range => (20, false),
        SymmetricDifference => (25, true),
        Add | Subtract | Union | Difference | Concatenate | BagUnion | BagDifference => (30, true),
        Multiply | Divide | Modulo | Intersection | Compose | Filter | BagScale => (40, true),
        Extract => (40, false),
        Override | Count => (50, true),
        DomainRestrict | DomainSubtract | RangeRestrict | RangeSubtract => (60, false),
        _ => (GENERIC, false),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Printer<'a>(pub Markup, pub Option<SchemaOf<'a>>);

/// Present for Spivey's dialect, which can write a binding only as `θ` of a named schema.
pub(super) type SchemaOf<'a> = &'a dyn Fn(&Type) -> Name;

impl Printer<'_> {
    fn word(self, word: &str) -> String {
        self.0.word(word)
    }

    fn joined(self, parts: impl Iterator<Item = String>, word: &str) -> String {
        parts.collect::<Vec<_>>().join(&format!(" {} ", self.word(word)))
    }

    fn enclosed(self, open: &str, parts: impl Iterator<Item = String>, close: &str) -> Printed {
        let (open, inside, close) =
            (self.word(open), parts.collect::<Vec<_>>().join(", "), self.word(close));
        let is_command = open.ends_with(|c: char| c.is_ascii_alphabetic());
        let text = match is_command {
            true if inside.is_empty() => format!("{open} {close}"),
            true => format!("{open} {inside} {close}"),
            false => format!("{open}{inside}{close}"),
        };
        printed(ATOM, text)
    }

    fn list(self, open: &str, parts: &[Expr], close: &str) -> Printed {
        self.enclosed(open, parts.iter().map(|part| self.expr(part).text), close)
    }

    pub fn ty(self, ty: &Type) -> Printed {
        match ty {
            Type::Integer => printed(ATOM, self.word("ℤ")),
            Type::Given(id) | Type::Free(id) => printed(ATOM, self.0.name(id.name())),
            Type::Parameter(name) => printed(ATOM, self.0.name(*name)),
            Type::Unknown(_) => printed(ATOM, "_".to_string()),
            Type::Set(element) => {
                printed(PREFIX, format!("{} {}", self.word("ℙ"), self.ty(element).at(ATOM)))
            }
            Type::Tuple(parts) => {
                printed(PRODUCT, self.joined(parts.iter().map(|p| self.ty(p).at(PREFIX)), "×"))
            }
            Type::Schema(fields) => {
                let field = |(name, ty): &(Name, Type)| {
                    format!("{} : {}", self.0.name(*name), self.ty(ty).text)
                };
                printed(
                    ATOM,
                    format!("[{}]", fields.iter().map(field).collect::<Vec<_>>().join("; ")),
                )
            }
        }
    }

    pub fn expr(self, expr: &Expr) -> Printed {
        let expr = iso_squash(expr).unwrap_or(expr);
        if let Some(text) = self.1.and_then(|schema_of| self.for_spivey(expr, schema_of)) {
            return printed(ATOM, text);
        }
        match expr.kind() {
            ExprKind::Number(number) => {
                printed(if *number < 0.into() { PREFIX } else { ATOM }, number.to_string())
            }
            ExprKind::Variable(name) => printed(ATOM, self.0.name(*name)),
            ExprKind::Global(id) => printed(ATOM, self.0.name(id.name())),
            ExprKind::Builtin(operator, operands) => self.builtin(*operator, operands),
            ExprKind::Apply(function, argument) => match self.operator(function, argument) {
                Some(text) => printed(ATOM, format!("({text})")),
                None => self.application(self.expr(function).at(APPLICATION), argument),
            },
            ExprKind::Tuple(parts) => self.list("(", parts, ")"),
            ExprKind::Component(tuple, position) => {
                printed(ATOM, format!("{}.{}", self.expr(tuple).at(ATOM), position + 1))
            }
            ExprKind::Binding(fields) => {
                let field = |(name, value): &(Name, Expr)| {
                    format!("{} == {}", self.0.name(*name), self.expr(value).text)
                };
                self.enclosed("⦉", fields.iter().map(field), "⦊")
            }
            ExprKind::Field(binding, name) => {
                printed(ATOM, format!("{}.{}", self.expr(binding).at(ATOM), self.0.name(*name)))
            }
            ExprKind::Set(elements) => {
                self.enclosed("{", elements.iter().map(|element| self.element(element)), "}")
            }
            ExprKind::Sequence(items) => self.list("⟨", items, "⟩"),
            ExprKind::Bag(items) => self.list("⟦", items, "⟧"),
            ExprKind::Comprehension(scope, term) => self.comprehension(scope, term),
            ExprKind::Lambda { scope, argument, body } if *argument == characteristic(scope) => {
                self.binder("λ", scope, body)
            }
            ExprKind::Lambda { scope, argument, body } => {
                self.comprehension(scope, &Expr::tuple(vec![argument.clone(), body.clone()]))
            }
            ExprKind::Mu(scope, term) => self.binder("μ", scope, term),
            ExprKind::If(condition, then, otherwise) => {
                let [if_, then_, else_] = ["if", "then", "else"].map(|word| self.word(word));
                let (condition, then, otherwise) =
                    (self.pred(condition).text, self.expr(then).text, self.expr(otherwise).text);
                printed(BINDER, format!("{if_} {condition} {then_} {then} {else_} {otherwise}"))
            }
        }
    }

    /// Another way to write `expr`, if its form is only in ISO Z.
    fn for_spivey(self, expr: &Expr, schema_of: SchemaOf<'_>) -> Option<String> {
        Some(match expr.kind() {
            ExprKind::Binding(fields) => {
                let theta = format!("\\theta {}", self.0.name(schema_of(expr.ty())));
                let others =
                    fields.iter().filter(|(name, it)| *it.kind() != ExprKind::Variable(*name));
                let values: Vec<String> = others
                    .map(|(name, it)| {
                        format!("{} == {}", self.0.name(*name), self.expr(it).at(GENERIC))
                    })
                    .collect();
                match values.is_empty() {
                    true => format!("({theta})"),
                    false => format!("(\\LET {} @ {theta})", values.join("; ")),
                }
            }
            ExprKind::Component(tuple, position) => {
                let Type::Tuple(types) = tuple.ty() else { return None };
                let function = match (types.len(), position) {
                    (2, 0) => "first".to_string(),
                    (2, _) => "second".to_string(),
                    _ => {
                        let binder = |(at, ty)| Binder {
                            name: Name::new(&format!("part{at}")),
                            set: Expr::carrier(ty),
                        };
                        let binders: Vec<Binder> = (1..).zip(types.iter()).map(binder).collect();
                        let part = binders.get(*position)?.variable();
                        self.binder("λ", &Scope { binders, guard: Pred::truth(true) }, &part).text
                    }
                };
                format!("({})", self.application(function, tuple).text)
            }
            _ => return None,
        })
    }

    /// In a set display a pair is a maplet.
    fn element(self, element: &Expr) -> String {
        match element.kind() {
            ExprKind::Tuple(sides) if sides.len() == 2 => {
                self.joined(sides.iter().map(|s| self.expr(s).at(MAPLET + 1)), "↦")
            }
            _ => self.expr(element).text,
        }
    }

    fn application(self, function: String, argument: &Expr) -> Printed {
        let argument = self.expr(argument).at(ATOM);
        let is_command =
            function.starts_with('\\') && function[1..].chars().all(char::is_alphabetic);
        let gap = match self.0 {
            _ if is_command => " ",
            _ if argument.starts_with('(') => "",
            Markup::Latex => "~",
            Markup::Unicode => " ",
        };
        printed(APPLICATION, format!("{function}{gap}{argument}"))
    }

    /// An operator of the author's with its operands in place, if they can be seen.
    fn operator(self, operator: &Expr, operands: &Expr) -> Option<String> {
        let ExprKind::Global(id) = operator.kind() else { return None };
        let name = without_actuals(id.name());
        let count = name.split(' ').filter(|part| *part == "_").count();
        let operands = match operands.kind() {
            _ if count == 0 || name.contains(",,") || name.ends_with(crate::tree::is_stroke) => {
                return None;
            }
            _ if count == 1 => std::slice::from_ref(operands),
            ExprKind::Tuple(parts) if parts.len() == count => parts,
            _ => return None,
        };
        Some(self.filled(name, operands.iter().map(|operand| self.expr(operand).at(APPLICATION))))
    }

    /// An operator's name with `operands` in its slots.
    fn filled(self, name: &str, mut operands: impl Iterator<Item = String>) -> String {
        let part =
            |part| if part == "_" { operands.next().unwrap_or_default() } else { self.word(part) };
        name.split(' ').map(part).collect::<Vec<_>>().join(" ")
    }

    fn builtin(self, operator: Builtin, operands: &[Expr]) -> Printed {
        let at = |position: usize, level| {
            operands.get(position).map(|e| self.expr(e).at(level)).unwrap_or_default()
        };
        let Some(name) = builtin_name(operator) else {
            return printed(
                PRODUCT,
                self.joined((0..operands.len()).map(|position| at(position, PRODUCT + 1)), "×"),
            );
        };
        match (name.starts_with("_ "), name.ends_with(" _"), operands) {
            (false, false, []) => printed(ATOM, self.word(name)),
            (false, false, [argument, ..]) => self.application(self.word(name), argument),
            (false, true, _) if operator == Builtin::Negate => {
                printed(PREFIX, format!("-{}", at(0, ATOM)))
            }
            (false, true, _) => printed(PREFIX, self.filled(name, [at(0, ATOM)].into_iter())),
            (true, false, _) => {
                printed(PREFIX, self.filled(name, [at(0, ATOM), at(1, BINDER)].into_iter()))
            }
            (true, true, _) => {
                let (level, to_left) = infix_level(operator);
                let sides = [
                    at(0, level + u32::from(!to_left)),
                    at(1, level + u32::from(level != GENERIC)),
                ];
                printed(level, self.filled(name, sides.into_iter()))
            }
        }
    }

    fn comprehension(self, scope: &Scope, term: &Expr) -> Printed {
        let (scope, renaming) = without_shadowing(scope, Child::Expr(term));
        let term = term.rename(&renaming);
        let own_binding =
            Expr::binding(scope.binders.iter().map(|b| (b.name, b.variable())).collect());
        let inside = self.scope(&scope);
        if term == own_binding && self.1.is_none() {
            return printed(ATOM, format!("[{inside}]"));
        }
        let term = if term == characteristic(&scope) {
            String::new()
        } else {
            format!(" {} {}", self.word("⦁"), self.expr(&term).text)
        };
        printed(ATOM, format!("{} {inside}{term} {}", self.word("{"), self.word("}")))
    }

    fn binder(self, word: &str, scope: &Scope, body: &Expr) -> Printed {
        let (scope, renaming) = without_shadowing(scope, Child::Expr(body));
        let body = self.expr(&body.rename(&renaming)).text;
        printed(
            ATOM,
            format!("({} {} {} {body})", self.word(word), self.scope(&scope), self.word("⦁")),
        )
    }

    fn scope(self, scope: &Scope) -> String {
        let declaration = |same: &[Binder]| {
            let names: Vec<String> = same.iter().map(|binder| self.0.name(binder.name)).collect();
            format!("{} : {}", names.join(", "), self.expr(&same[0].set).at(GENERIC))
        };
        let declarations: Vec<String> =
            scope.binders.chunk_by(|a, b| a.set == b.set).map(declaration).collect();
        match scope.guard.is_true() {
            true if !declarations.is_empty() => declarations.join("; "),
            _ => format!("{} | {}", declarations.join("; "), self.pred(&scope.guard).at(IFF))
                .trim_start()
                .to_string(),
        }
    }

    pub fn pred(self, pred: &Pred) -> Printed {
        let connected = |level, word, parts: &[(&Pred, u32)]| {
            printed(
                level,
                self.joined(parts.iter().map(|(part, level)| self.pred(part).at(*level)), word),
            )
        };
        match pred.kind() {
            PredKind::Truth(value) => printed(ATOM, value.to_string()),
            PredKind::And(parts) | PredKind::Or(parts) if parts.is_empty() => {
                printed(ATOM, matches!(pred.kind(), PredKind::And(_)).to_string())
            }
            PredKind::Relation(relation, left, right) => {
                let sides = [left, right].into_iter().map(|side| self.expr(side).at(GENERIC));
                printed(RELATION, self.joined(sides, relation_word(*relation)))
            }
            PredKind::Disjoint(family) => printed(
                RELATION,
                format!("{} {}", self.word("\\disjoint"), self.expr(family).at(ATOM)),
            ),
            PredKind::Not(inner) => {
                printed(NOT, format!("{} {}", self.word("¬"), self.pred(inner).at(ATOM)))
            }
            PredKind::And(parts) => {
                connected(AND, "∧", &parts.iter().map(|part| (part, NOT)).collect::<Vec<_>>())
            }
            PredKind::Or(parts) => {
                connected(OR, "∨", &parts.iter().map(|part| (part, AND)).collect::<Vec<_>>())
            }
            PredKind::Implies(left, right) => {
                connected(IMPLIES, "⇒", &[(left, OR), (right, IMPLIES)])
            }
            PredKind::Iff(left, right) => connected(IFF, "⇔", &[(left, IMPLIES), (right, IMPLIES)]),
            PredKind::Quantified(quantifier, scope, body) => {
                let word = match quantifier {
                    Quantifier::Forall => "∀",
                    Quantifier::Exists => "∃",
                    Quantifier::ExistsOne => "∃₁",
                };
                let (scope, renaming) = without_shadowing(scope, Child::Pred(body));
                let body = self.pred(&body.rename(&renaming)).text;
                printed(
                    BINDER,
                    format!("{} {} {} {body}", self.word(word), self.scope(&scope), self.word("⦁")),
                )
            }
        }
    }
}

/// The tuple of the bound variables.
fn characteristic(scope: &Scope) -> Expr {
    match scope.binders.as_slice() {
        [] => Expr::binding(Vec::new()),
        [only] => only.variable(),
        several => Expr::tuple(several.iter().map(Binder::variable).collect()),
    }
}

/// `scope` with new names for the variables that would hide a global or a toolkit function that
/// is used within it, and the renaming to apply to `body`.
fn without_shadowing(scope: &Scope, body: Child<'_>) -> (Scope, Vec<(Name, Name)>) {
    let mut used: Vec<&str> = Vec::new();
    for part in [Child::Pred(&scope.guard), body] {
        part.walk(&mut |node| {
            match node {
                Child::Expr(expr) => match expr.kind() {
                    ExprKind::Global(id) => used.push(without_actuals(id.name())),
                    ExprKind::Builtin(operator, _) => used.extend(builtin_name(*operator)),
                    _ => {}
                },
                Child::Pred(_) => {}
            }
            true
        });
    }
    let mut scope = scope.clone();
    let mut renaming = Vec::new();
    for position in 0..scope.binders.len() {
        let old = scope.binders[position].name;
        if used.contains(&old.as_str()) {
            let is_free = |name| {
                scope.guard.free_variables().contains(&name) || body.summary().free.contains(&name)
            };
            let new = old
                .fresh(|name| used.contains(&name.as_str()) || scope.binds(name) || is_free(name));
            scope.binders[position].name = new;
            renaming.push((old, new));
        }
    }
    scope.guard = scope.guard.rename(&renaming);
    (scope, renaming)
}
