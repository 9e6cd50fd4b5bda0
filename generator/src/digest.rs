//! A hash that is the same on every machine and in every release, for seeds and fingerprints.

/// FNV-1a of the parts, each followed by its length so that their borders count.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> u64 {
    let bytes = parts
        .into_iter()
        .flat_map(|part| part.iter().copied().chain((part.len() as u64).to_le_bytes()));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
