//! WEQ and SEQ: an existential quantifier, tried at values that the tester chooses.

use zparse::{Expr, Name, Pred, PredKind, Quantifier, Relation, Scope, Span};

use super::Partition;
use super::disjuncts::{Splitter, conjuncts, negation};

/// One of the tester's choices: a value for each of some bound variables.
type Choice = Vec<(Name, Expr)>;

/// The disjuncts of the body at each combination of `values`, then the remainder. With `strong`
/// (SEQ), each also denies that any other value will do. `None` past `limit` cells.
pub fn at_values(
    splitter: Splitter,
    (scope, body): (&Scope, &Pred),
    values: &[(Name, Vec<Expr>)],
    strong: bool,
    limit: usize,
) -> Option<Partition> {
    let mut choices: Vec<Choice> = vec![Vec::new()];
    for (name, values) in values {
        if choices.len() * values.len() > limit {
            return None;
        }
        let extended =
            |choice: &Choice, value: &Expr| [choice.clone(), vec![(*name, value.clone())]].concat();
        choices =
            choices.iter().flat_map(|choice| values.iter().map(|v| extended(choice, v))).collect();
    }
    let restricted = |restriction: Pred| {
        let guard = Pred::and([scope.guard.conjuncts(), vec![restriction]].concat());
        exists(Scope { guard, ..scope.clone() }, body.clone())
    };

    let mut cells = Vec::new();
    for choice in &choices {
        let (mut disjuncts, cut) = splitter.all_disjuncts(instance(scope, body, choice), limit);
        if cut || cells.len() > limit {
            return None;
        }
        if strong {
            let no_other = negation(&restricted(negation(&is_choice(choice))));
            disjuncts.iter_mut().for_each(|disjunct| disjunct.push(no_other.clone()));
        }
        cells.extend(disjuncts);
    }
    let is_chosen = Pred::or(choices.iter().map(is_choice).collect());
    let mut remainder = vec![restricted(Pred::and(conjuncts(&negation(&is_chosen))))];
    if strong {
        remainder.push(negation(&restricted(is_chosen)));
    }
    cells.push(remainder);
    Some(Partition::new(if strong { "SEQ" } else { "WEQ" }, cells))
}

/// `\exists scope @ body`, or just the guard and the body if nothing is bound.
pub fn exists(scope: Scope, body: Pred) -> Pred {
    if scope.binders.is_empty() {
        return Pred::and([scope.guard.conjuncts(), body.conjuncts()].concat());
    }
    Pred::new(PredKind::Quantified(Quantifier::Exists, scope, body), Span::NONE)
}

fn instance(scope: &Scope, body: &Pred, choice: &Choice) -> Vec<Pred> {
    let value_of = |name| choice.iter().find(|(chosen, _)| *chosen == name).map(|(_, value)| value);
    let (mut found, mut binders) = (Vec::new(), Vec::new());
    for binder in &scope.binders {
        match value_of(binder.name) {
            Some(value) => {
                found.push(Pred::relation(Relation::Member, value.clone(), binder.set.clone()))
            }
            None => binders.push(binder.clone()),
        }
    }
    let rest = exists(Scope { binders, guard: scope.guard.clone() }, body.clone());
    found.extend(conjuncts(&rest.substitute(choice)));
    found
}

fn is_choice(choice: &Choice) -> Pred {
    let equation = |(name, value): &(Name, Expr)| {
        Pred::relation(Relation::Equal, Expr::variable(*name, value.ty().clone()), value.clone())
    };
    Pred::and(choice.iter().map(equation).collect())
}
