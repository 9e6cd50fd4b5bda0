//! Hands the relevant comparisons to linear arithmetic. A product is one more unknown there, and
//! is brought into line by lemmas at the values that it got wrong.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};

use super::{Check, Relevant, Search, Soft};
use crate::Rule;
use crate::arithmetic::{Constraint, Feasibility, Linear, Relation, solve_integers};
use crate::labeling::logic::{Id, Node, Sort};
use crate::labeling::model::{Evaluator, Model, Value};
use crate::limits::labeling::TANGENT_ROUNDS;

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
        let allowed = self.remaining() / 2;
        let mut budget = allowed;
        let feasibility = solve_integers(&constraints, &mut values, &mut budget);
        self.spent += 2 * (allowed - budget);
        match feasibility {
            Feasibility::Unknown => {
                let broken = constraints.iter().filter(|it| !it.holds(&values));
                let involved: Vec<usize> =
                    broken.flat_map(|it| it.linear.terms()).map(|term| term.0).collect();
                self.simplify_integers(
                    &sources,
                    involved.into_iter().map(|it| (leaves[it], &values[it])),
                )
            }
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

    /// Makes a system easier on which branch and bound gave up. The SAT solver, which learns, takes
    /// over its disequalities. If there are none, one of the unknowns is assumed to keep its value.
    fn simplify_integers<'v>(
        &mut self,
        atoms: &[Id],
        mut unknowns: impl Iterator<Item = (Id, &'v IBig)>,
    ) -> Check {
        let mut split = false;
        for &atom in atoms {
            if let (&Node::Zero(term), false) = (self.logic.node(atom), self.clauses.value(atom)) {
                let zero = self.logic.number(0);
                let cases = [atom, self.logic.less(term, zero), self.logic.less(zero, term)];
                let cases = self.logic.or(cases);
                split |= self.lemma(atom, cases);
            }
        }
        let mut fix = |(leaf, value): (Id, &IBig)| {
            let value = self.logic.number(value.clone());
            let fixed = self.logic.equal(leaf, value);
            matches!(self.logic.node(leaf), Node::Unknown(..)) && self.assume(fixed, Soft::Limit)
        };
        if split || unknowns.any(&mut fix) {
            Check::Refined
        } else {
            Check::Stuck("the search for integers did not end")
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
            let wanted = evaluator.integer(product);
            self.hints.insert(product, actual);
            added = true;
            self.spent += point.iter().map(|value| value.bit_len().pow(2) as u64 / 8).sum::<u64>();
            self.refine_product(product, [left, right], point, &wanted);
        }
        added
    }

    /// Cuts off a point at which the product is not `wanted`, its value in the candidate.
    fn refine_product(&mut self, product: Id, factors: [Id; 2], point: [IBig; 2], wanted: &IBig) {
        let misses = self.product_misses.entry(product).or_default();
        *misses += 1;
        let misses = *misses;
        self.add_tangent(product, factors, point.clone());
        let root = IBig::from(wanted.unsigned_abs().sqrt());
        if factors[0] == factors[1] {
            // These bound a square on both sides of its root.
            for end in [&root - 1, root.clone(), root + 1] {
                for corner in [[end.clone(), end.clone()], [-&end, end.clone()], [-&end, -&end]] {
                    self.add_tangent(product, factors, corner);
                }
            }
            return;
        }
        if misses < TANGENT_ROUNDS {
            return;
        }
        // McCormick's envelope: the tangents at the corners of the box that the factors lie in.
        let conjuncts = self.problem.assertions.iter().flat_map(|it| self.logic.conjuncts(*it));
        let stated: Vec<_> = conjuncts.filter_map(|it| self.clauses.known(it)).collect();
        let ends = factors.map(|factor| self.clauses.fixed_bounds(factor, &stated));
        for one in &ends[0] {
            ends[1]
                .iter()
                .for_each(|other| self.add_tangent(product, factors, [one.clone(), other.clone()]));
        }
        // With one factor fixed the product is linear. Each miss tries another value.
        let side = misses % 2;
        let values =
            [&[point[side].clone(), root + 1, point[side].clone()], &ends[side][..]].concat();
        let mut corner = point;
        corner[side] = values[misses / 2 % values.len()].clone();
        let value = self.logic.number(corner[side].clone());
        let fixed = self.logic.equal(factors[side], value);
        self.add_tangent(product, factors, corner);
        self.assume(fixed, Soft::Limit);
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
