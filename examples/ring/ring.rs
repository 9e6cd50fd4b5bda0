//! A ring buffer, tested against `ring.zed` in this process: `cargo test --example ring`.

pub struct Ring<T> {
    slots: Vec<Option<T>>,
    oldest: usize,
    len: usize,
}

impl<T> Ring<T> {
    pub fn new(capacity: usize) -> Ring<T> {
        Ring { slots: (0..capacity).map(|_| None).collect(), oldest: 0, len: 0 }
    }

    pub fn push(&mut self, entry: T) {
        if self.len == self.slots.len() {
            self.pop();
        }
        let free = (self.oldest + self.len) % self.slots.len();
        self.slots[free] = Some(entry);
        self.len += 1;
    }

    pub fn pop(&mut self) -> Option<T> {
        let entry = self.slots[self.oldest].take()?;
        self.oldest = (self.oldest + 1) % self.slots.len();
        self.len -= 1;
        Some(entry)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let (newer, older) = self.slots.split_at(self.oldest);
        older.iter().chain(newer).flatten()
    }
}

#[cfg(test)]
mod tests {
    use zedgen::{Implementation, Result, Start, Values};

    use super::Ring;

    impl Implementation for Ring<String> {
        fn reset(start: &Start) -> Result<Self> {
            Ok(Ring::new(start.constants.get("capacity")?))
        }

        fn call(&mut self, operation: &str, inputs: &Values) -> Result<Values> {
            match operation {
                "Push" => self.push(inputs.get("entry?")?),
                "Pop" => return Ok(Values::new().with("entry!", self.pop())),
                _ => return Err(format!("unknown operation {operation}").into()),
            }
            Ok(Values::new())
        }

        fn state(&self) -> Values {
            Values::new().with("entries", Vec::from_iter(self.iter()))
        }
    }

    #[test]
    fn conforms_to_the_specification() {
        zedgen::check::<Ring<String>>("examples/ring/ring.zed");
    }
}
