//! The operators that a partition can belong to, and their uses in the typed tree.

use std::fmt;

use zparse::{Builtin, Child, Expr, ExprKind, PredKind, Relation};

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Operator {
    Function(Builtin),
    Relation(Relation),
    Disjoint,
    /// A function or relation of the specification, by the letters and digits of its name.
    Own(String),
}

/// The toolkit's operators: the name in LaTeX, and the number of operands.
const TOOLKIT: &[(&str, Operator, usize)] = {
    use Builtin::*;
    use Operator::{Function as F, Relation as R};
    use zparse::Relation::*;
    &[
        (r"\cup", F(Union), 2),
        (r"\cap", F(Intersection), 2),
        (r"\setminus", F(Difference), 2),
        (r"\symdiff", F(SymmetricDifference), 2),
        (r"\cross", F(Product), 2),
        (r"\in", R(Member), 2),
        (r"\notin", R(NotMember), 2),
        (r"\subseteq", R(Subset), 2),
        (r"\subset", R(ProperSubset), 2),
        (r"\#", F(Size), 1),
        (r"\bigcup", F(BigUnion), 1),
        (r"\bigcap", F(BigIntersection), 1),
        (r"\disjoint", Operator::Disjoint, 1),
        (r"\partition", R(Partition), 2),
        ("<", R(Less), 2),
        (r"\leq", R(LessOrEqual), 2),
        (">", R(Greater), 2),
        (r"\geq", R(GreaterOrEqual), 2),
        ("=", R(Equal), 2),
        (r"\neq", R(NotEqual), 2),
        ("+", F(Add), 2),
        ("-", F(Subtract), 2),
        ("*", F(Multiply), 2),
        (r"\div", F(Divide), 2),
        (r"\mod", F(Modulo), 2),
        (r"\negate", F(Negate), 1),
        ("succ", F(Successor), 1),
        (r"\upto", F(Range), 2),
        ("min", F(Min), 1),
        ("max", F(Max), 1),
        (r"\dom", F(Domain), 1),
        (r"\ran", F(Ran), 1),
        (r"\id", F(Identity), 1),
        (r"\inv", F(Inverse), 1),
        (r"\comp", F(Compose), 2),
        (r"\oplus", F(Override), 2),
        (r"\dres", F(DomainRestrict), 2),
        (r"\ndres", F(DomainSubtract), 2),
        (r"\rres", F(RangeRestrict), 2),
        (r"\nrres", F(RangeSubtract), 2),
        (r"\limg", F(Image), 2),
        (r"\plus", F(TransitiveClosure), 1),
        (r"\star", F(ReflexiveClosure), 1),
        ("iter", F(Iterate), 2),
        (r"\cat", F(Concatenate), 2),
        (r"\dcat", F(Flatten), 1),
        ("rev", F(Reverse), 1),
        ("head", F(Head), 1),
        ("last", F(Last), 1),
        ("tail", F(Tail), 1),
        ("front", F(Front), 1),
        (r"\extract", F(Extract), 2),
        (r"\filter", F(Filter), 2),
        ("squash", F(Squash), 1),
        (r"\prefix", R(Prefix), 2),
        (r"\suffix", R(Suffix), 2),
        (r"\inseq", R(Infix), 2),
        (r"\bcount", F(Count), 2),
        (r"\inbag", R(InBag), 2),
        (r"\otimes", F(BagScale), 2),
        (r"\uplus", F(BagUnion), 2),
        (r"\uminus", F(BagDifference), 2),
        (r"\subbageq", R(SubBag), 2),
        ("items", F(Items), 1),
    ]
};

impl Operator {
    /// The operator with this name in LaTeX; the backslash may be left out.
    pub fn named(name: &str) -> Operator {
        let name = match name.trim_start_matches('\\') {
            "circ" => "comp",
            "count" => "bcount",
            name => name,
        };
        match TOOLKIT.iter().find(|(known, ..)| known.trim_start_matches('\\') == name) {
            Some((_, operator, _)) => operator.clone(),
            None => Operator::own(name),
        }
    }

    fn own(name: &str) -> Operator {
        Operator::Own(name.chars().filter(|c| c.is_alphanumeric()).collect())
    }

    #[cfg(test)]
    pub fn toolkit() -> impl Iterator<Item = &'static Operator> {
        TOOLKIT.iter().map(|(_, operator, _)| operator)
    }

    pub fn takes(&self, operands: usize) -> bool {
        TOOLKIT.iter().all(|(_, operator, count)| operator != self || *count == operands)
    }

    /// The operator at the top of `node`, and its operands.
    pub fn at(node: Child) -> Option<(Operator, Vec<Expr>)> {
        let own = |operator: &Expr, argument: &Expr| {
            let ExprKind::Global(id) = operator.kind() else { return None };
            let operands = match argument.kind() {
                ExprKind::Tuple(parts) => parts.clone(),
                _ => vec![argument.clone()],
            };
            Some((Operator::own(id.name().as_str()), operands))
        };
        match node {
            Child::Expr(expr) => match expr.kind() {
                ExprKind::Builtin(builtin, operands) => {
                    Some((Operator::Function(*builtin), operands.clone()))
                }
                ExprKind::Apply(function, argument) => own(function, argument),
                _ => None,
            },
            Child::Pred(pred) => match pred.kind() {
                PredKind::Relation(relation, left, right) => {
                    let is_infix =
                        *relation == Relation::Member && matches!(left.kind(), ExprKind::Tuple(_));
                    let toolkit =
                        (Operator::Relation(*relation), vec![left.clone(), right.clone()]);
                    Some(own(right, left).filter(|_| is_infix).unwrap_or(toolkit))
                }
                PredKind::Disjoint(family) => Some((Operator::Disjoint, vec![family.clone()])),
                _ => None,
            },
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, TOOLKIT.iter().find(|(_, operator, _)| operator == self)) {
            (_, Some((name, ..))) => f.write_str(name),
            (Operator::Own(name), None) => f.write_str(name),
            (other, None) => write!(f, "{other:?}"),
        }
    }
}
