//! A fast hash that is the same on every machine, for anything that can show in the output.
//!
//! The hashers of tables differ with the width of a pointer, and so do those of big integers.

use std::hash::{Hash, Hasher};

use dashu_int::IBig;

/// The hash of `value`, whatever the width of `usize` and the order of bytes.
pub fn stable_hash(value: impl Hash) -> u64 {
    let mut hasher = Stable(0);
    value.hash(&mut hasher);
    hasher.finish()
}

pub(crate) struct Integer<'a>(pub &'a IBig);

impl Hash for Integer<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match i64::try_from(self.0) {
            Ok(small) => state.write_i64(small),
            Err(_) => state.write(&self.0.to_le_bytes()),
        }
    }
}

struct Stable(u64);

impl Hasher for Stable {
    fn write_u64(&mut self, word: u64) {
        self.0 =
            (self.0.rotate_left(23) ^ word).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn write(&mut self, bytes: &[u8]) {
        for chunk in bytes.chunks(8) {
            self.write_u64(chunk.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)));
        }
    }

    fn write_u8(&mut self, word: u8) {
        self.write_u64(word.into());
    }

    fn write_u16(&mut self, word: u16) {
        self.write_u64(word.into());
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write_isize(&mut self, word: isize) {
        self.write_i64(word as i64);
    }

    /// A product leaves its low bits weak, so the high ones are folded in.
    fn finish(&self) -> u64 {
        let folded = (self.0 ^ self.0 >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
        folded ^ folded >> 32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Value;

    #[test]
    fn the_width_of_a_word_does_not_matter() {
        assert_eq!(stable_hash((7u32, -1isize)), stable_hash((7usize, -1i64)));
        assert_eq!(stable_hash(Value::integer(5)), stable_hash((0usize, 5i64)));
        assert_ne!(stable_hash((1, 2)), stable_hash((2, 1)));
    }
}
