//! Hands the relevant comparisons to linear arithmetic. A product is one more unknown there, and
//! is brought into line by lemmas at the values that it got wrong.

use dashu_int::IBig;

use super::{Check, Relevant, Search, Soft};
use crate::Rule;
use crate::arithmetic::{Constraint, Feasibility, Linear, Relation, solve_integers};
use crate::labeling::logic::{Id, Node, Sort};
use crate::labeling::model::{Evaluator, Model, Value};
use crate::limits::labeling::MODEST_FACTOR;

impl Search<'_> {
    pub(super) fn check_integers(&mut self, relevant: &Relevant, model: &mut Model) -> Check {
        let leaves: Vec<Id> =
            relevant.terms.iter().copied().filter(|it| self.logic.sort(*it) == Sort::INT).collect();
        let (mut constraints, mut sources) = (Vec::new(), Vec::new());
        for &atom in &relevant.atoms {
            let (term, relation, negated) = match (self.logic.node(atom), self.clauses.value(atom))
            {
                (Node::AtMostZero(term), holds) => (*term, Relation::AtMostZero, !holds),
                (Node::Zero(term), true) => (*term, Relation::Zero, false),
                (Node::Zero(term), false) => (*term, Relation::NotZero, false),
                _ => continue,
            };
            let linear = self.logic.linear(term);
            let sign = if negated { IBig::NEG_ONE } else { IBig::ONE };
            let terms =
                linear.terms().iter().map(|(leaf, factor)| match leaves.binary_search(leaf) {
                    Ok(index) => (index, factor * &sign),
                    Err(_) => unreachable!("a relevant comparison has a term that is not relevant"),
                });
            let linear = Linear::new(terms.collect(), linear.offset() * &sign + u8::from(negated));
            constraints.push(Constraint { linear, relation });
            sources.push(atom);
        }
        for (index, _) in
            leaves.iter().enumerate().filter(|(_, leaf)| self.logic.is_natural(**leaf))
        {
            let linear = Linear::new(vec![(index, IBig::NEG_ONE)], IBig::ZERO);
            constraints.push(Constraint { linear, relation: Relation::AtMostZero });
        }
        let mut values: Vec<IBig> = leaves.iter().map(|leaf| self.hint(*leaf)).collect();
        let allowed = self.remaining();
        let mut budget = allowed;
        let feasibility = solve_integers(&constraints, &mut values, &mut budget);
        self.spent += 2 * (allowed - budget);
        match feasibility {
            Feasibility::Unknown => Check::Stuck("the search for integers did not end"),
            Feasibility::Infeasible(conflicts) => {
                for conflict in conflicts {
                    // The constraints after the sources say that sizes are not negative.
                    self.clauses.block(
                        conflict.into_iter().filter_map(|index| sources.get(index).copied()),
                    );
                }
                Check::Refined
            }
            Feasibility::Feasible => {
                for (leaf, value) in leaves.into_iter().zip(values) {
                    self.hints.insert(leaf, value.clone());
                    model.assigned.insert(leaf, Value::Int(value));
                }
                Check::Passed
            }
        }
    }

    /// The value that an integer leaf had last, or a first one.
    pub(super) fn hint(&mut self, leaf: Id) -> IBig {
        if let Some(hint) = self.hints.get(&leaf) {
            return hint.clone();
        }
        let hint = match *self.logic.node(leaf) {
            _ if self.logic.is_natural(leaf) => IBig::ZERO,
            Node::Unknown(symbol, _) if self.logic.symbol(symbol).role.visible => {
                self.chooser.number()
            }
            Node::Product(left, right) => self.hint(left) * self.hint(right),
            _ => IBig::ONE,
        };
        self.hints.insert(leaf, hint.clone());
        hint
    }

    pub(super) fn add_sign_laws(&mut self, product: Id, left: Id, right: Id) {
        self.add_tangent(product, [left, right], [IBig::ZERO, IBig::ZERO]);
        for corner in [[1, 1], [1, -1], [-1, 1], [-1, -1]]
            .into_iter()
            .filter(|it| left != right || it[0] == it[1])
        {
            self.add_tangent(product, [left, right], corner.map(IBig::from));
        }
    }

    pub(super) fn refine_products(&mut self, relevant: &Relevant, model: &Model) -> bool {
        let mut added = false;
        for &product in &relevant.terms {
            let Node::Product(left, right) = *self.logic.node(product) else { continue };
            let mut evaluator = Evaluator::new(self.logic, model);
            let point = [left, right].map(|factor| evaluator.integer(factor));
            let actual = &point[0] * &point[1];
            if evaluator.integer(product) == actual {
                continue;
            }
            self.hints.insert(product, actual);
            added = true;
            // Left alone, the factors can run away faster than the lemmas follow.
            let mut modest = false;
            for (factor, value) in [left, right].into_iter().zip(&point) {
                let (low, high) = (
                    self.logic.number(-i64::from(MODEST_FACTOR)),
                    self.logic.number(MODEST_FACTOR),
                );
                if dashu_int::ops::UnsignedAbs::unsigned_abs(value) > MODEST_FACTOR.into() {
                    let within = self.logic.between(low, factor, high);
                    modest |= self.assume(within, Soft::Limit);
                }
            }
            self.spent += point
                .iter()
                .map(|value| dashu_int::ops::BitTest::bit_len(value).pow(2) as u64)
                .sum::<u64>();
            if !modest {
                self.add_tangent(product, [left, right], point);
            }
        }
        added
    }

    /// `(x - a) * (y - b)` has the sign that its factors give it.
    fn add_tangent(&mut self, product: Id, [x, y]: [Id; 2], [a, b]: [IBig; 2]) {
        let logic = &mut *self.logic;
        let excess = logic.combination(&[(product, IBig::ONE), (x, -&b), (y, -&a)], &a * &b);
        let (a, b, zero) = (logic.number(a), logic.number(b), logic.number(0));
        let (x_above, x_below) = (logic.at_most(a, x), logic.at_most(x, a));
        let (y_above, y_below) = (logic.at_most(b, y), logic.at_most(y, b));
        let (not_negative, not_positive) =
            (logic.at_most(zero, excess), logic.at_most(excess, zero));
        let quadrants = [
            (x_above, y_above, not_negative),
            (x_below, y_below, not_negative),
            (x_above, y_below, not_positive),
            (x_below, y_above, not_positive),
        ];
        for (first, second, sign) in quadrants {
            let quadrant = self.logic.and([first, second]);
            self.infer(Rule::Tangent, product, quadrant, sign);
        }
    }
}
