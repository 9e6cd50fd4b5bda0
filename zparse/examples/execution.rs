//! Measures execution: the steps a second of `specs/bank.zed` on one thread.
//!
//!     cargo run --release -p zedgen-zparse --example execution [accounts]

use std::time::Instant;

use zparse::{Environment, Evaluator, Name, OriginKind, Plan, Pred, Specification, Truth, Value};

fn main() -> Result<(), &'static str> {
    let count = std::env::args().nth(1).map_or(Ok(10), |text| text.parse::<u32>());
    let count = count.ok().filter(|it| *it > 0).ok_or("expected a number of accounts")?;
    let steps = 3_000_000 / count.max(10);
    let loaded = Specification::load(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs/bank.zed"));
    let bank = loaded.specification.ok_or("specs/bank.zed does not load")?;
    let set = |name| bank.global_named(name).map(|set| set.id).ok_or("a given set is missing");
    let (accounts, customers) = (set("ACCOUNT")?, set("CUSTOMER")?);
    let account = |number: u32| Value::Element(accounts, number % count);
    let mut environment = Environment::new();
    environment.set_global(accounts, Value::set((0..count).map(account)));
    environment.set_global(customers, Value::set([Value::Element(customers, 0)]));
    let each =
        |value: Value| Value::set((0..count).map(|it| Value::pair(account(it), value.clone())));
    let (mut balance, owner) = (each(Value::integer(100)), each(Value::Element(customers, 0)));

    let is_result = |name: Name| name.is_primed() || name.is_output();
    let mut operations = Vec::new();
    for name in ["Deposit", "Withdraw", "Transfer"] {
        let schema = bank.schema(name).ok_or("an operation is missing")?;
        let results: Vec<_> = schema.signature().into_iter().filter(|it| is_result(it.0)).collect();
        let is_invariant = |pred: &&Pred| {
            pred.origin().is_some_and(|origin| origin.kind != OriginKind::Own)
                && pred.free_variables().iter().all(|name| name.decoration().is_empty())
        };
        let invariants: Vec<Pred> = schema.conjuncts.iter().filter(is_invariant).cloned().collect();
        operations.push((Plan::new(&results, &schema.conjuncts, &invariants), schema));
    }

    let names = ["balance", "owner", "a?", "to?", "m?"].map(Name::new);
    let after = Name::new("balance'");
    let mut evaluator = Evaluator::new(&bank, &environment);
    let (started, mut changes) = (Instant::now(), 0);
    for step in 0..steps {
        let amount = Value::integer(step % 47 + 1);
        let values = [balance.clone(), owner.clone(), account(step / 3), account(step / 7), amount];
        let mut known: Vec<_> = names.into_iter().zip(values).collect();
        let (plan, schema) = &operations[step as usize % operations.len()];
        let solution =
            evaluator.execute(plan, &known, 2).found.pop().ok_or("a call has no result")?;
        known.extend(solution.values);
        let holds = |pred| evaluator.predicate_at(pred, &known) == Truth::True;
        if step % 1000 == 0 && !schema.conjuncts.iter().all(holds) {
            return Err("a result breaks the specification");
        }
        let (_, next) = known.iter().find(|it| it.0 == after).ok_or("a result is missing")?;
        changes += u32::from(*next != balance);
        balance = next.clone();
    }
    let rate = f64::from(steps) / started.elapsed().as_secs_f64();
    println!("{rate:.0} steps a second; {changes} of {steps} steps changed the state");
    Ok(())
}
