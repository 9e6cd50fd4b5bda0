//! Type inference: unknown types, unification, and the repeated walk over a paragraph.

use rustc_hash::FxHashMap;

use super::{Checker, Walk};
use crate::source::Problem;
use crate::syntax::Term;
use crate::{Expr, ExprKind, Name, Span, Type, limits};

/// The type of something with an error. It agrees with every type, so errors do not cascade.
pub(super) const ERROR: Type = Type::Unknown(u32::MAX);

/// Each walk but the last learns something, and real paragraphs need two or three.
const WALKS: usize = 24;

pub(super) fn error_expr(span: Span) -> Expr {
    Expr::new(ExprKind::Variable(Name::new("<error>")), ERROR, span)
}

pub(super) fn has_error(ty: &Type) -> bool {
    ty.any(&mut |part| *part == ERROR)
}

fn has_unknown(ty: &Type) -> bool {
    ty.any(&mut |part| matches!(part, Type::Unknown(_)))
}

/// `ty` with each type that has no parts replaced by `leaf` of it.
pub(super) fn map_leaves(ty: &Type, leaf: &mut dyn FnMut(&Type) -> Type) -> Type {
    match ty {
        Type::Set(element) => Type::set(map_leaves(element, leaf)),
        Type::Tuple(parts) => {
            Type::Tuple(parts.iter().map(|part| map_leaves(part, leaf)).collect())
        }
        Type::Schema(fields) => {
            Type::Schema(fields.iter().map(|(name, ty)| (*name, map_leaves(ty, leaf))).collect())
        }
        _ => leaf(ty),
    }
}

/// Whether `ty` is within the limits on size and nesting.
pub(super) fn is_modest(ty: &Type) -> bool {
    fn within(ty: &Type, depth: usize, nodes: &mut usize) -> bool {
        *nodes += 1;
        let fits = *nodes <= limits::TYPE_NODES && depth <= limits::NESTING;
        let mut part = |ty: &Type| within(ty, depth + 1, nodes);
        fits && match ty {
            Type::Set(element) => part(element),
            Type::Tuple(parts) => parts.iter().all(part),
            Type::Schema(fields) => fields.iter().all(|(_, ty)| part(ty)),
            _ => true,
        }
    }
    within(ty, 0, &mut 0)
}

/// A use of an unknown type that was not solved when it was met.
struct Open {
    ty: Type,
    span: Span,
    /// Whether any type will do, as for the elements of `\{\}` in `\# \{\}`.
    is_indifferent: bool,
}

#[derive(Default)]
pub(super) struct Inference {
    solutions: Vec<Option<Type>>,
    /// The solved unknowns, in order.
    trail: Vec<usize>,
    /// The unknown for each slot of each syntax node, kept from one walk to the next.
    slots: FxHashMap<(usize, usize), u32>,
    open: Vec<Open>,
    /// Where a type had to be known, and was not yet.
    blocked: Option<Span>,
    /// Whether a type grew past the limit.
    overflowed: bool,
}

impl Inference {
    /// The type in `slot` of `term`, as far as it is known.
    pub fn unknown(&mut self, term: &Term, slot: usize, is_indifferent: bool) -> Type {
        let next = self.solutions.len() as u32;
        let number = *self.slots.entry((std::ptr::from_ref(term).addr(), slot)).or_insert(next);
        if number == next {
            self.solutions.push(None);
        }
        let ty = self.resolve(&Type::Unknown(number));
        if has_unknown(&ty) {
            self.open.push(Open { ty: ty.clone(), span: term.span, is_indifferent });
        }
        ty
    }

    /// `ty` with the solved unknowns put in.
    pub fn resolve(&mut self, ty: &Type) -> Type {
        if !has_unknown(ty) {
            return ty.clone();
        }
        let mut budget = limits::TYPE_NODES;
        let resolved = self.resolve_within(ty, &mut budget);
        self.overflowed |= budget == 0;
        if budget == 0 { ERROR } else { resolved }
    }

    fn resolve_within(&self, ty: &Type, budget: &mut usize) -> Type {
        map_leaves(ty, &mut |leaf| {
            *budget = budget.saturating_sub(1);
            match self.solution(leaf) {
                Some(solution) if *budget > 0 => self.resolve_within(solution, budget),
                _ => leaf.clone(),
            }
        })
    }

    fn solution(&self, ty: &Type) -> Option<&Type> {
        let Type::Unknown(number) = ty else { return None };
        self.solutions.get(*number as usize)?.as_ref()
    }

    /// Makes two types equal, or else changes nothing.
    pub fn unify(&mut self, left: &Type, right: &Type) -> bool {
        let mark = self.trail.len();
        let agree = self.unify_parts(left, right);
        if !agree {
            self.undo(mark);
        }
        agree
    }

    /// Whether two types could be made equal.
    pub fn could_unify(&mut self, left: &Type, right: &Type) -> bool {
        let mark = self.trail.len();
        let agree = self.unify_parts(left, right);
        self.undo(mark);
        agree
    }

    fn undo(&mut self, mark: usize) {
        self.trail.drain(mark..).for_each(|number| self.solutions[number] = None);
    }

    fn unify_parts(&mut self, left: &Type, right: &Type) -> bool {
        match (left, right) {
            _ if self.overflowed => true,
            (Type::Unknown(_), _) | (_, Type::Unknown(_)) => {
                match (self.resolve(left), self.resolve(right)) {
                    (left, right) if left == right || left == ERROR || right == ERROR => true,
                    (Type::Unknown(number), other) | (other, Type::Unknown(number)) => {
                        self.solve(number, other)
                    }
                    (left, right) => self.unify_parts(&left, &right),
                }
            }
            (Type::Set(left), Type::Set(right)) => self.unify_parts(left, right),
            (Type::Tuple(left), Type::Tuple(right)) => {
                left.len() == right.len()
                    && left.iter().zip(&**right).all(|(a, b)| self.unify_parts(a, b))
            }
            (Type::Schema(left), Type::Schema(right)) => {
                left.len() == right.len()
                    && left
                        .iter()
                        .zip(&**right)
                        .all(|(a, b)| a.0 == b.0 && self.unify_parts(&a.1, &b.1))
            }
            _ => left == right,
        }
    }

    fn solve(&mut self, number: u32, ty: Type) -> bool {
        if ty.any(&mut |part| *part == Type::Unknown(number)) {
            return false;
        }
        self.overflowed |= !is_modest(&ty);
        if let Some(solution) = self.solutions.get_mut(number as usize).filter(|_| !has_error(&ty))
        {
            *solution = Some(ty);
            self.trail.push(number as usize);
        }
        true
    }

    /// `ty` as far as it is known. If even its form is not, the walk goes on without it.
    pub fn known(&mut self, ty: &Type, span: Span) -> Type {
        match self.resolve(ty) {
            ty @ Type::Unknown(_) if ty != ERROR => {
                self.blocked.get_or_insert(span);
                ERROR
            }
            ty => ty,
        }
    }

    /// `ty` as it may be kept after its paragraph.
    pub fn settled(&mut self, ty: &Type) -> Type {
        let ty = self.resolve(ty);
        if has_unknown(&ty) {
            map_leaves(&ty, &mut |leaf| if has_unknown(leaf) { ERROR } else { leaf.clone() })
        } else {
            ty
        }
    }

    /// Chooses the integers wherever any type will do. Otherwise gives the place at fault.
    fn choose(&mut self, declared: &[Type]) -> Result<(), Span> {
        let open = std::mem::take(&mut self.open);
        let is_exported = declared.iter().any(|ty| has_unknown(&self.resolve(ty)));
        let mut unsolved = open.iter().filter(|open| has_unknown(&self.resolve(&open.ty)));
        if let Some(needed) = unsolved.find(|open| is_exported || !open.is_indifferent) {
            return Err(needed.span);
        }
        self.blocked.map_or(Ok(()), Err)?;
        for open in open {
            let ty = self.resolve(&open.ty);
            let chosen = map_leaves(&ty, &mut |leaf| {
                if has_unknown(leaf) { Type::Integer } else { leaf.clone() }
            });
            self.unify(&ty, &chosen);
        }
        Ok(())
    }
}

impl Checker<'_> {
    /// Repeats `walk` until its types are all known, or it has an error or needs other paragraphs.
    /// `declared` gives the types that outlive the paragraph.
    pub(super) fn infer<T>(
        &mut self,
        span: Span,
        walk: impl Fn(&mut Self) -> T,
        declared: impl Fn(&T) -> Vec<Type>,
    ) -> T {
        self.inference = Inference::default();
        let mut walks = 0;
        loop {
            walks += 1;
            self.walk = Walk::default();
            (self.inference.open, self.inference.blocked) = (Vec::new(), None);
            let solved = self.inference.trail.len();
            let result = walk(self);
            if self.inference.overflowed {
                self.report(too_big(span));
            }
            let is_faulty = self.walk.tainted || self.walk.problems.iter().any(Problem::is_error);
            let is_complete = self.inference.open.is_empty() && self.inference.blocked.is_none();
            // What a walk could not look into may cause errors that the next walk does not meet.
            let may_recover = self.inference.blocked.is_some()
                && self.inference.trail.len() > solved
                && walks < WALKS;
            if is_faulty && !may_recover || is_complete || !self.walk.needs.is_empty() {
                return result;
            }
            let next = match self.inference.trail.len() > solved {
                _ if walks >= WALKS => Err(span),
                true => Ok(()),
                false => self.inference.choose(&declared(&result)),
            };
            if let Err(place) = next {
                let message = format!("cannot infer the type of {}", self.quote(place, "this"));
                let help = "give the generic parameters, as in `\\emptyset[\\nat]`";
                self.report(Problem::error(place, message).help(help));
                return result;
            }
        }
    }
}

pub(super) fn too_big(span: Span) -> Problem {
    Problem::limit(
        span,
        limits::TYPE_NODES,
        &format!("nodes, or {} levels of nesting, in a type", limits::NESTING),
    )
}
