use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn constraint(coefficients: &[i64], offset: i64, relation: Relation) -> Constraint {
    let terms = coefficients.iter().enumerate().map(|(unknown, &factor)| (unknown, factor.into()));
    Constraint { linear: Linear::new(terms.collect(), offset.into()), relation }
}

fn has_small_solution(constraints: &[&Constraint]) -> bool {
    (0..11_i64.pow(3)).any(|code| {
        let values = [code % 11, code / 11 % 11, code / 121].map(|digit| IBig::from(digit - 5));
        constraints.iter().all(|constraint| constraint.holds(&values))
    })
}

#[test]
fn parity_is_refuted_without_bounds() {
    let odd_and_even =
        [constraint(&[1, -2, 0], 0, Relation::Zero), constraint(&[1, 0, -2], -1, Relation::Zero)];
    let answer = solve_integers(&odd_and_even, &mut [IBig::ZERO; 3], &mut 1000);
    assert_eq!(answer, Feasibility::Infeasible(vec![vec![0, 1]]));
}

#[test]
fn random_systems_agree_with_brute_force() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut undecided = 0;
    for _ in 0..1500 {
        let constraints: Vec<Constraint> = (0..random.random_range(1..8))
            .map(|_| {
                let relations =
                    [Relation::AtMostZero, Relation::AtMostZero, Relation::Zero, Relation::NotZero];
                let coefficients = [(); 3].map(|()| random.random_range(-3..=3));
                constraint(
                    &coefficients,
                    random.random_range(-6..=6),
                    relations[random.random_range(0..4)],
                )
            })
            .collect();
        let mut values = [IBig::ZERO; 3];
        match solve_integers(&constraints, &mut values, &mut 100_000) {
            Feasibility::Feasible => assert!(constraints.iter().all(|it| it.holds(&values))),
            Feasibility::Infeasible(conflicts) => {
                for conflict in conflicts {
                    let blamed: Vec<_> =
                        conflict.iter().map(|&index| &constraints[index]).collect();
                    assert!(!has_small_solution(&blamed), "{blamed:?}");
                }
            }
            Feasibility::Unknown => undecided += 1,
        }
    }
    assert!(undecided <= 3, "{undecided} undecided");
}
