//! Finds the encoding of a file from its content, and evens out line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file in any encoding, with `\n` line ends, or what is wrong with its bytes.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let text = match Encoding::for_bom(bytes) {
        _ if bytes.starts_with(b"\xFF\xFE\0\0") => utf32(bytes, u32::from_le_bytes),
        _ if bytes.starts_with(b"\0\0\xFE\xFF") => utf32(bytes, u32::from_be_bytes),
        Some((encoding, mark)) if encoding == UTF_8 => utf8_or_legacy(&bytes[mark..]),
        marked => match marked.map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(bytes)) {
            Some(encoding) => encoding.decode(bytes).0.into_owned(),
            None => match code_page(bytes) {
                Some(encoding) => encoding.decode(bytes).0.into_owned(),
                None => utf8_or_legacy(bytes),
            },
        },
    };
    if text.trim_end_matches('\0').contains('\0') || text.starts_with("%PDF-") {
        return Err("it is not a text file");
    }
    Ok(normalise(text.trim_end_matches(['\0', '\u{1A}'])))
}

/// `text` with every line end as `\n`, and without byte-order marks.
pub(crate) fn normalise(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").replace('\u{FEFF}', "")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let character = |bytes: &[u8; 4]| char::from_u32(unit(*bytes)).unwrap_or('\u{FFFD}');
    bytes.as_chunks::<4>().0.iter().map(character).collect()
}

/// Z has much ASCII in it, so in UTF-16 one byte of many pairs is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    (even.max(odd) * 8 > bytes.len()).then_some(if even > odd { UTF_16BE } else { UTF_16LE })
}

/// The name of the code page that [`decode`] takes `bytes` to be in, where that is a guess: the
/// text is neither Unicode nor plainly Windows-1252.
pub fn guessed_encoding(bytes: &[u8]) -> Option<&'static str> {
    let is_unicode = Encoding::for_bom(bytes).is_some() || bytes.contains(&0);
    (!is_unicode).then(|| code_page(bytes)).flatten().map(Encoding::name)
}

fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let (mut characters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        strays += chunk.invalid().len();
    }
    if strays <= characters {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let read = |encoding: &'static Encoding| encoding.decode_without_bom_handling(bytes).0;
    // A few accented letters fit many code pages, so the commonest stands, but as a guess.
    const FEWEST_TELLING: usize = 4;
    let distinct = (0x80..=0xFF).filter(|byte| bytes.contains(byte)).count();
    let is_telling = distinct >= FEWEST_TELLING || !guess.is_single_byte();
    (read(guess) != read(WINDOWS_1252)).then_some(if is_telling { guess } else { WINDOWS_1252 })
}

/// Files edited on several systems mix UTF-8 and Windows-1252, so each stray byte is decoded by
/// itself.
fn utf8_or_legacy(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}
