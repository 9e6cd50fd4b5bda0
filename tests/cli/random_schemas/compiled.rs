//! Compiled code and the plain evaluator agree, on every operator, with undefined terms and with
//! integers past 64 bits.

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use zparse::{Environment, Evaluator, IBig, Name, Pred, Specification, Truth, Value};

use super::{Sample, Setting, grammar, sample_count};
use crate::sandbox::setting;

/// `value` with each 1 in it made huge, apart from those that are keys.
fn stretched(value: &Value, by: &IBig) -> Value {
    match value {
        Value::Integer(number) if number.is_one() => Value::Integer(by.clone()),
        Value::Tuple(pair) if pair.len() == 2 => {
            Value::pair(pair[0].clone(), stretched(&pair[1], by))
        }
        Value::Set(members) => Value::set(members.iter().map(|member| stretched(member, by))),
        _ => value.clone(),
    }
}

#[test]
fn compiled_and_plain_evaluation_agree() {
    let mut rng = ChaCha8Rng::seed_from_u64(setting("ZEDGEN_RANDOM_SEED", 0));
    let operators = grammar::operators().into_iter().cycle().take(4 * sample_count());
    let samples =
        Vec::from_iter(operators.enumerate().map(|(at, it)| Sample::new(at, it, &mut rng)));
    let huge = [IBig::ONE, IBig::ONE, IBig::from(i64::MAX), IBig::from(i64::MIN), IBig::ONE << 70];
    let (mut compared, mut untold) = ([0; 3], 0);
    for batch in samples.chunks(super::BATCH) {
        let text = grammar::PRELUDE.to_owned()
            + &String::from_iter(batch.iter().map(|it| it.text(Setting::Wide)));
        let specification = Specification::load_str("spec.zed", &text).specification.unwrap();
        let (atom, mut base) = (specification.global_named("ATOM").unwrap().id, Environment::new());
        base.set_global(atom, Value::set([0, 1].map(|number| Value::Element(atom, number))));
        for sample in batch {
            let mut plain = Evaluator::new(&specification, &base).plain().with_fuel(100_000);
            let values = |variable: &&grammar::Variable| {
                let set = variable.bound.map_or(variable.declared, |(set, _)| set);
                let set = plain
                    .expression(&specification.parse_expression(set, &[], None).unwrap())
                    .unwrap();
                (Name::new(variable.name), plain.elements(&set).unwrap())
            };
            let choices = Vec::from_iter(sample.variables.iter().map(values));
            let conjuncts: &[Pred] = &specification.schema(&sample.name).unwrap().conjuncts;
            for by in &huge {
                let at = Vec::from_iter(
                    choices
                        .iter()
                        .map(|(name, all)| (*name, stretched(all.choose(&mut rng).unwrap(), by))),
                );
                for pred in conjuncts {
                    let compiled = Evaluator::new(&specification, &base)
                        .with_fuel(100_000)
                        .predicate_at(pred, &at);
                    match (plain.predicate_at(pred, &at), compiled) {
                        (Truth::Unknown(_), _) => untold += 1,
                        (due, found) => {
                            assert_eq!(found, due, "{pred} at {at:?}");
                            compared[usize::from(due != Truth::True)
                                + usize::from(due == Truth::Undefined)] += 1;
                        }
                    }
                }
            }
        }
    }
    println!("true, false and undefined {compared:?}, untold {untold}");
    assert!(compared.iter().all(|count| *count > 4 * untold));
}
