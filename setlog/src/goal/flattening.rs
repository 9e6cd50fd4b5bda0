//! Rewrites nested operator terms as {log}'s constraints, which have their results last.

use rustc_hash::FxHashMap;

use super::{Binder, Formula, Goal, Operator, Part, PartMut, Role, Term, Test, Var};

impl Goal {
    /// The same goal in the style of {log}: `X in #dom(F)` becomes `dom(F,D) & X in D`.
    ///
    /// Results get new unreported variables, which are free at the top level and bound by `let`
    /// elsewhere. What stays nested is `#if`, sets that may be infinite, and partial operators
    /// inside a comprehension or a condition, where being undefined must not mean being false.
    ///
    /// ```
    /// let goal: setlog::goal::Goal = "X in #dom(F) or F = {}".parse()?;
    /// assert_eq!(goal.flattened().to_string(), "(let([_D1],dom(F,_D1),X in _D1) or F = {})");
    /// # Ok::<(), setlog::SyntaxError>(())
    /// ```
    pub fn flattened(&self) -> Goal {
        let mut goal = Goal { conjuncts: Vec::new(), ..self.clone() };
        let mut outermost = Results::default();
        let mut pending: Vec<Formula> = self.conjuncts.iter().rev().cloned().collect();
        while let Some(mut conjunct) = pending.pop() {
            if let Formula::And(parts) = conjunct {
                pending.extend(parts.into_iter().rev());
                continue;
            }
            Flattener { goal: &mut goal, keep_partial: false }
                .own_terms(&mut conjunct, &mut outermost);
            goal.conjuncts.append(&mut outermost.definitions);
            goal.conjuncts.extend((conjunct != Formula::Bool(true)).then_some(conjunct));
        }
        goal
    }
}

/// The terms that have been given names in one place.
#[derive(Default)]
struct Results {
    names: FxHashMap<Term, Var>,
    variables: Vec<Var>,
    definitions: Vec<Formula>,
}

struct Flattener<'a> {
    goal: &'a mut Goal,
    keep_partial: bool,
}

fn has_operator(term: &Term, test: impl Fn(Operator) -> bool) -> bool {
    Part::Term(term)
        .any(&mut |part| matches!(part, Part::Term(Term::Apply(operator, _)) if test(*operator)))
}

fn may_be_infinite(term: &Term) -> bool {
    use Operator::*;
    has_operator(term, |it| {
        matches!(
            it,
            AtLeast | Subsets | FiniteSubsets | Functions(_) | Sequences | Table | Anything
        )
    }) || Part::Term(term).any(&mut |part| matches!(part, Part::Term(Term::Universe(_))))
}

impl Flattener<'_> {
    /// Flattens a formula that is not a conjunct of the goal.
    fn formula(&mut self, formula: &mut Formula) {
        let mut results = Results::default();
        self.own_terms(formula, &mut results);
        if !results.variables.is_empty() {
            let body = std::mem::replace(formula, Formula::Bool(true));
            *formula = Formula::Let(
                results.variables,
                Box::new(Formula::all(results.definitions)),
                Box::new(body),
            );
        }
    }

    /// Names the formula's own terms in `results`. Its subformulas name theirs themselves.
    fn own_terms(&mut self, formula: &mut Formula, results: &mut Results) {
        match formula {
            Formula::Test {
                test: Test::Less | Test::LessOrEqual | Test::NumericEqual,
                arguments,
                ..
            } => {
                arguments.iter_mut().for_each(|side| self.expression(side, results));
            }
            Formula::Test { test: Test::Defined, arguments, positive } => {
                // Without types any operator can fail, and a filter must then be false, not undefined.
                let is_demanded = *positive && (self.goal.typed || !self.keep_partial);
                for term in arguments.iter_mut() {
                    if is_demanded {
                        self.term(term, results)
                    } else {
                        self.operands(term, results)
                    }
                }
                if *positive && arguments.iter().all(|term| term.as_var().is_some()) {
                    *formula = Formula::Bool(true);
                }
            }
            Formula::Test { test: Test::Equal, arguments, positive: true }
                if self.result_last(arguments).is_some() =>
            {
                if let Some(direct) = self.result_last(arguments) {
                    *formula = direct;
                    self.own_terms(formula, results);
                }
            }
            _ => PartMut::Formula(formula).for_each_child(&mut |child| match child {
                PartMut::Term(term) => self.term(term, results),
                PartMut::Formula(part) => self.formula(part),
            }),
        }
    }

    /// `R = #dom(F)` needs no new variable.
    fn result_last(&self, sides: &[Term]) -> Option<Formula> {
        let is_nested = |term: &Term| matches!(term, Term::Apply(..)) && self.needs_name(term);
        let (result, nested) = match sides {
            [result, nested] | [nested, result] if is_nested(nested) => (result, nested),
            _ => return None,
        };
        Some(definition(result.clone(), nested.clone()))
    }

    fn needs_name(&self, term: &Term) -> bool {
        let Term::Apply(operator, operands) = term else { return false };
        !(operands.is_empty()
            || matches!(operator, Operator::Product | Operator::Interval)
            || (operator.result_role() == Role::Set && may_be_infinite(term))
            || (self.keep_partial && has_operator(term, Operator::is_partial)))
    }

    fn expression(&mut self, term: &mut Term, results: &mut Results) {
        match term {
            Term::Apply(operator, _) if operator.is_arithmetic() => self.operands(term, results),
            _ => self.term(term, results),
        }
    }

    fn operands(&mut self, term: &mut Term, results: &mut Results) {
        let is_arithmetic = matches!(term, Term::Apply(operator, _) if operator.is_arithmetic());
        PartMut::Term(term).for_each_child(&mut |child| match child {
            PartMut::Term(operand) if is_arithmetic => self.expression(operand, results),
            PartMut::Term(operand) => self.term(operand, results),
            PartMut::Formula(_) => {}
        });
    }

    fn term(&mut self, term: &mut Term, results: &mut Results) {
        match term {
            Term::If(parts) => self.keeping_partial(|this| this.formula(&mut parts.0)),
            Term::Comprehension(set) => {
                self.term(&mut set.binder.domain, results);
                self.keeping_partial(|this| {
                    this.formula(&mut set.filter);
                    this.result(&mut set.result, &mut set.binder);
                });
            }
            _ => self.operands(term, results),
        }
        if self.needs_name(term) {
            let name = self.name(term, results);
            *term = Term::Var(name);
        }
    }

    /// A comprehension computes its result in its definitions, for every candidate. Only types
    /// make sure that this works for those that the filter rejects.
    fn result(&mut self, result: &mut Term, binder: &mut Binder) {
        if self.goal.typed {
            let mut results = Results::default();
            self.term(result, &mut results);
            binder.parameters.extend(results.variables);
            results
                .definitions
                .insert(0, std::mem::replace(&mut binder.definitions, Formula::Bool(true)));
            binder.definitions = Formula::all(results.definitions);
        }
    }

    fn keeping_partial(&mut self, work: impl FnOnce(&mut Self)) {
        let outside = std::mem::replace(&mut self.keep_partial, true);
        work(self);
        self.keep_partial = outside;
    }

    fn name(&mut self, term: &Term, results: &mut Results) -> Var {
        *results.names.entry(term.clone()).or_insert_with(|| {
            let name = match term {
                Term::Apply(operator, _) if operator.result_role() == Role::Integer => "N",
                Term::Apply(Operator::Domain, _) => "D",
                Term::Apply(operator, _) if operator.result_role() == Role::Set => "S",
                _ => "Y",
            };
            let var = self.goal.local(name, None);
            results.variables.push(var);
            results.definitions.push(definition(Term::Var(var), term.clone()));
            var
        })
    }
}

/// That `result` is the value of an operator term, which is defined.
fn definition(result: Term, term: Term) -> Formula {
    match term {
        Term::Apply(operator, arguments) if !operator.is_arithmetic() || operator.is_partial() => {
            Formula::yields(operator, arguments, result)
        }
        _ => Formula::test(Test::NumericEqual, vec![result, term]),
    }
}
