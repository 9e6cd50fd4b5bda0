//! The toolkit: its signatures, read from `toolkit.zed`, and what each of its names means.

use std::path::Path;
use std::sync::{Arc, LazyLock};

use super::tables::{Symbol, Tables};
use crate::markup::Reader;
use crate::source::{Problem, Sources};
use crate::syntax::{self, Operators};
use crate::{Binder, Builtin, Expr, ExprKind, Name, Pred, PredKind, Relation, Scope, Span, Type};

pub(crate) struct Toolkit {
    pub operators: Operators,
    pub(super) tables: Tables,
}

pub(crate) static TOOLKIT: LazyLock<Toolkit> = LazyLock::new(|| read().0);

fn read() -> (Toolkit, Vec<Problem>) {
    let (mut sources, mut problems) = (Sources::numbered_from(Sources::TOOLKIT), Vec::new());
    let reader = Reader::new(&mut sources, &mut problems);
    let mut document =
        reader.document(Path::new("toolkit"), include_str!("toolkit.zed")).unwrap_or_default();
    document.iso = true;
    let mut sections = syntax::parse(&document, &Operators::default(), &sources, &mut problems);
    let (paragraphs, operators) = sections.pop().unwrap_or_default();
    let integers = Primitive {
        formals: Vec::new(),
        set: Expr::carrier(&Type::set(Type::Integer)),
        meaning: Meaning::Set(Builtin::Integers),
    };
    let mut tables = Tables::default();
    tables.define(Name::new("ℤ"), 0, Span::NONE, Symbol::Primitive(Arc::new(integers)));
    let checked =
        super::order::check(tables, None, &document, &[paragraphs], &sources, &mut problems);
    (Toolkit { operators: operators.into_base(), tables: checked.tables }, problems)
}

/// A toolkit name whose meaning is built in.
#[derive(Debug)]
pub(super) struct Primitive {
    pub formals: Vec<Name>,
    /// The set that it is declared in.
    pub set: Expr,
    pub meaning: Meaning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    /// A set made from the actual generic parameters.
    Set(Builtin),
    Empty,
    NonZero,
    /// A function of this many operands.
    Function(Builtin, usize),
    Maplet,
    Relation(Relation),
    /// The relation with its operands swapped.
    Converse(Relation),
    Complement(Relation),
    Disjoint,
}

#[rustfmt::skip]
const SETS: &[(&str, Builtin)] = {
    use Builtin::*;
    &[
        ("𝔸", Integers), ("ℕ", Naturals), ("ℕ₁", Positives), ("ℙ _", Power), ("ℙ₁ _", Power1),
        ("𝔽 _", Finite), ("𝔽₁ _", Finite1), ("_ ↔ _", Relations), ("_ ⇸ _", PartialFunctions),
        ("_ → _", TotalFunctions), ("_ ⤔ _", PartialInjections), ("_ ↣ _", TotalInjections),
        ("_ ⤀ _", PartialSurjections), ("_ ↠ _", TotalSurjections), ("_ ⤖ _", Bijections),
        ("_ ⇻ _", FiniteFunctions), ("_ ⤕ _", FiniteInjections), ("\\seq _", Sequences),
        ("\\seq₁ _", Sequences1), ("\\iseq _", InjectiveSequences), ("\\bag _", Bags),
        ("\\id _", Identity), ("ℤ", Integers),
    ]
};

#[rustfmt::skip]
const FUNCTIONS: &[(&str, Builtin)] = {
    use Builtin::*;
    &[
        ("- _", Negate), ("_ + _", Add), ("_ - _", Subtract), ("_ * _", Multiply),
        ("_ \\div _", Divide), ("_ \\mod _", Modulo), ("succ", Successor), ("_ .. _", Range),
        ("min", Min), ("max", Max), ("# _", Size), ("_ ∪ _", Union), ("_ ∩ _", Intersection),
        ("_ ∖ _", Difference), ("_ ⊖ _", SymmetricDifference), ("⋃", BigUnion),
        ("⋂", BigIntersection), ("\\dom", Domain), ("\\ran", Ran), ("_ ⨾ _", Compose),
        ("_ ◁ _", DomainRestrict), ("_ ▷ _", RangeRestrict), ("_ ⩤ _", DomainSubtract),
        ("_ ⩥ _", RangeSubtract), ("_ ∼", Inverse), ("_ ⦇ _ ⦈", Image), ("_ ⊕ _", Override),
        ("_ ⁺", TransitiveClosure), ("_ \u{20F0}", ReflexiveClosure), ("_ ↗ _ ↙", Iterate),
        ("_ ⁀ _", Concatenate), ("⁀/", Flatten), ("rev", Reverse), ("head", Head), ("last", Last),
        ("tail", Tail), ("front", Front), ("_ ↿ _", Extract), ("_ ↾ _", Filter), ("squash", Squash),
        ("_ ♯ _", Count), ("_ ⊗ _", BagScale), ("_ ⊎ _", BagUnion), ("_ ⩁ _", BagDifference),
        ("items", Items),
    ]
};

#[rustfmt::skip]
const RELATIONS: &[(&str, Relation)] = {
    use Relation::*;
    &[
        ("_ = _", Equal), ("_ ≠ _", NotEqual), ("_ ∈ _", Member), ("_ ∉ _", NotMember),
        ("_ ⊆ _", Subset), ("_ ⊂ _", ProperSubset), ("_ < _", Less), ("_ ≤ _", LessOrEqual),
        ("_ > _", Greater), ("_ ≥ _", GreaterOrEqual), ("_ \\prefix _", Prefix),
        ("_ \\suffix _", Suffix), ("_ \\infix _", Infix), ("_ ⋿ _", InBag), ("_ ⊑ _", SubBag),
        ("_ \\partition _", Partition),
    ]
};

/// The toolkit's name for an operator, such as `_ ∪ _`. The product has none.
pub(crate) fn builtin_name(operator: Builtin) -> Option<&'static str> {
    SETS.iter().rev().chain(FUNCTIONS).find(|(_, own)| *own == operator).map(|(name, _)| *name)
}

/// The word between the operands of a relation.
pub(crate) fn relation_word(relation: Relation) -> &'static str {
    let name = RELATIONS.iter().find(|(_, own)| *own == relation).map_or("", |(name, _)| name);
    name.trim_matches(['_', ' '])
}

impl Meaning {
    pub fn of(name: &str) -> Option<Meaning> {
        fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
            table.iter().find(|(own, _)| *own == name).map(|(_, found)| *found)
        }
        match name {
            "∅" => Some(Meaning::Empty),
            "ℤ₁" => Some(Meaning::NonZero),
            "_ ↦ _" => Some(Meaning::Maplet),
            "_ ⊇ _" => Some(Meaning::Converse(Relation::Subset)),
            "_ ⊃ _" => Some(Meaning::Converse(Relation::ProperSubset)),
            "_ ⊈ _" => Some(Meaning::Complement(Relation::Subset)),
            "\\disjoint _" => Some(Meaning::Disjoint),
            _ => (find(SETS, name).map(Meaning::Set))
                .or(find(FUNCTIONS, name)
                    .map(|op| Meaning::Function(op, name.matches('_').count().max(1))))
                .or(find(RELATIONS, name).map(Meaning::Relation)),
        }
    }

    /// The result of applying a function to `argument`; `None` for any other meaning.
    pub fn apply(self, argument: &Expr, ty: Type, span: Span) -> Option<Expr> {
        let kind = match self {
            Meaning::Maplet => ExprKind::Tuple(operands(argument, 2)),
            Meaning::Function(operator, count) => match (operator, argument.kind()) {
                (Builtin::Negate, ExprKind::Number(number)) => ExprKind::Number(-number),
                _ => ExprKind::Builtin(operator, operands(argument, count)),
            },
            _ => return None,
        };
        Some(Expr::new(kind, ty, span))
    }

    /// That `element` is in a relation; `None` for any other meaning.
    pub fn holds(self, element: &Expr, span: Span) -> Option<Pred> {
        let related = |relation, left: usize| {
            let sides = operands(element, 2);
            Pred::new(
                PredKind::Relation(relation, sides[left].clone(), sides[1 - left].clone()),
                span,
            )
        };
        match self {
            Meaning::Relation(relation) => Some(related(relation, 0)),
            Meaning::Converse(relation) => Some(related(relation, 1)),
            Meaning::Complement(relation) => Some(related(relation, 0).negated()),
            Meaning::Disjoint => Some(Pred::new(PredKind::Disjoint(element.clone()), span)),
            _ => None,
        }
    }

    /// A function, a relation or a constant set as a value, given the set that it is declared in.
    pub fn value(self, declared: &Expr, span: Span) -> Expr {
        let ty = declared.ty().element().unwrap_or(declared.ty()).clone();
        let sets = match declared.kind() {
            ExprKind::Builtin(_, sets) => sets.as_slice(),
            _ => &[],
        };
        let kind = match (self, sets) {
            (Meaning::Function(..) | Meaning::Maplet, [domain, range]) => {
                let sets = match domain.kind() {
                    ExprKind::Builtin(Builtin::Product, factors) => factors.as_slice(),
                    _ => std::slice::from_ref(domain),
                };
                let (binders, argument) = parameters(sets);
                let result = range.ty().element().unwrap_or(range.ty()).clone();
                let body = self.apply(&argument, result, span).unwrap_or_else(|| argument.clone());
                ExprKind::Lambda {
                    scope: Scope { binders, guard: Pred::truth(true) },
                    argument,
                    body,
                }
            }
            (Meaning::NonZero, _) => {
                let zero = Expr::set(vec![Expr::number(0)], Type::Integer);
                ExprKind::Builtin(Builtin::Difference, vec![Expr::carrier(&Type::Integer), zero])
            }
            (Meaning::Empty, _) | (_, []) => ExprKind::Set(Vec::new()),
            _ => {
                let (binders, element) = parameters(sets);
                let guard = self.holds(&element, span).unwrap_or_else(|| Pred::truth(true));
                ExprKind::Comprehension(Scope { binders, guard }, element)
            }
        };
        Expr::new(kind, ty, span)
    }
}

/// The type whose every element can be part of `expr`'s value, although no operand holds it.
pub(super) fn universe(expr: &Expr) -> Option<&Type> {
    match expr.kind() {
        ExprKind::Builtin(Builtin::ReflexiveClosure | Builtin::Iterate, _) => {
            Some(expr.ty().as_relation()?.0)
        }
        ExprKind::Builtin(Builtin::BigIntersection, _) => expr.ty().element(),
        _ => None,
    }
}

/// `expr`, with `set` in the place of its whole [`universe`]: `R⁺ ∪ id set` for `R*`.
pub(super) fn within(expr: &Expr, set: Expr) -> Expr {
    let ExprKind::Builtin(operator, operands) = expr.kind() else { return expr.clone() };
    let node = |kind| Expr::new(kind, expr.ty().clone(), expr.span());
    let identity = || node(ExprKind::Builtin(Builtin::Identity, vec![set.clone()]));
    let except = |operand: &Expr, at: Expr, value: Expr| {
        node(ExprKind::If(
            Pred::relation(Relation::Equal, operand.clone(), at),
            value,
            expr.clone(),
        ))
    };
    match (operator, operands.as_slice()) {
        (Builtin::ReflexiveClosure, _) => {
            let closure = node(ExprKind::Builtin(Builtin::TransitiveClosure, operands.clone()));
            node(ExprKind::Builtin(Builtin::Union, vec![closure, identity()]))
        }
        (Builtin::Iterate, [_, times]) => except(times, Expr::number(0), identity()),
        (Builtin::BigIntersection, [sets]) => {
            except(sets, Expr::set(Vec::new(), expr.ty().clone()), set.clone())
        }
        _ => expr.clone(),
    }
}

/// The plain `squash`, if `expr` is ISO's `squash` as `toolkit.zed` spells it out.
pub(crate) fn iso_squash(expr: &Expr) -> Option<&Expr> {
    let ExprKind::If(condition, then, _) = expr.kind() else { return None };
    let is_squash = matches!(then.kind(), ExprKind::Builtin(Builtin::Squash, _));
    (is_squash && condition.span().file == Sources::TOOLKIT).then_some(then)
}

/// A variable for each set, and their tuple.
fn parameters(sets: &[Expr]) -> (Vec<Binder>, Expr) {
    let binder = |(name, set): (&str, &Expr)| Binder { name: Name::new(name), set: set.clone() };
    let binders: Vec<Binder> = ["x", "y"].into_iter().zip(sets).map(binder).collect();
    let tuple = match binders.as_slice() {
        [only] => only.variable(),
        several => Expr::tuple(several.iter().map(Binder::variable).collect()),
    };
    (binders, tuple)
}

/// The `count` parts of an argument.
pub(super) fn operands(argument: &Expr, count: usize) -> Vec<Expr> {
    let component = |position: usize| {
        let ty = match argument.ty() {
            Type::Tuple(parts) if position < parts.len() => parts[position].clone(),
            _ => super::infer::ERROR,
        };
        Expr::new(ExprKind::Component(argument.clone(), position), ty, argument.span())
    };
    match argument.kind() {
        _ if count == 1 => vec![argument.clone()],
        ExprKind::Tuple(parts) if parts.len() == count => parts.clone(),
        _ => (0..count).map(component).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_toolkit_is_well_typed_and_declares_every_builtin() {
        let (toolkit, problems) = read();
        assert_eq!(problems, Vec::new());
        let names = SETS.iter().chain(FUNCTIONS).map(|(name, _)| *name);
        for name in names.chain(RELATIONS.iter().map(|(name, _)| *name)) {
            assert!(toolkit.tables.entries(Name::new(name)).len() == 1, "{name}");
        }
    }
}
