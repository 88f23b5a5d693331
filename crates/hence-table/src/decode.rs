//! Bytes to text, in whatever encoding they were saved.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many bytes an encoding is guessed from.
const SAMPLE: usize = 1 << 16;

/// How some files begin that are no text.
const SIGNATURES: [(&[u8], &str); 5] = [
    (b"PK\x03\x04", "a workbook or a zip archive; save the sheet as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "an Excel or Word file; save it as CSV or plain text"),
    (b"\x1f\x8b", "compressed with gzip; unpack it"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"SQLite format 3\0", "an SQLite database; export the table as CSV"),
];

/// The text without its byte-order mark, and a warning if the encoding is a doubtful guess.
///
/// A byte-order mark overrules `label`. No byte is ever replaced or left out: that is an error.
pub fn decode<'a>(bytes: &'a [u8], label: Option<&str>) -> Result<(Cow<'a, str>, Option<String>), String> {
    let named = label.map(encoding_named).transpose()?;
    if let Some((_, what)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(format!("it is {what}"));
    }
    match bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return Ok((utf_32(rest, u32::from_le_bytes)?.into(), None)),
        [0, 0, 0xfe, 0xff, rest @ ..] => return Ok((utf_32(rest, u32::from_be_bytes)?.into(), None)),
        _ => {}
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return Ok((strictly(&bytes[mark..], encoding)?, None));
    }
    if let Some(encoding) = named.or_else(|| unmarked_utf_16(bytes)) {
        return Ok((strictly(bytes, encoding)?, None));
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => Ok((text.into(), None)),
        Err(error) => legacy(bytes, error.valid_up_to()),
    }
}

fn encoding_named(label: &str) -> Result<&'static Encoding, String> {
    let label = label.to_ascii_lowercase();
    let spellings = [
        label.clone(),
        label.replace(['-', '_'], ""),
        label.replace('_', "-").replace("utf16", "utf-16").replace("-sig", ""),
        label.replace("macroman", "macintosh").replace("cp932", "shift_jis"),
    ];
    let known = spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()));
    known.ok_or_else(|| {
        format!(
            "`{label}` is no known encoding; --encoding takes names such as utf-8, utf-16le and windows-1252"
        )
    })
}

/// In UTF-16, separators and line ends have a zero byte, always on the same side.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0 && pair[1 - side] != 0).count();
    let (encoding, most, other) =
        if zeros(1) > zeros(0) { (UTF_16LE, zeros(1), zeros(0)) } else { (UTF_16BE, zeros(0), zeros(1)) };
    let ends_lines_so = {
        let is_line_end = |pair: &&[u8; 2]| pair.contains(&b'\n');
        pairs.iter().find(is_line_end).is_none_or(|pair| pair[usize::from(encoding == UTF_16LE)] == 0)
    };
    (most > 2 && most * 4 > pairs.len() && most > other * 4 && ends_lines_so).then_some(encoding)
}

fn utf_32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks::<4>();
    let text: Option<String> = units.iter().map(|&unit| char::from_u32(code(unit))).collect();
    text.filter(|_| rest.is_empty()).ok_or_else(|| "it is marked as UTF-32, but is damaged".to_owned())
}

fn strictly<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Result<Cow<'a, str>, String> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut good = String::with_capacity(bytes.len() * 3 + 4);
        let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut good, true);
        debug_assert!(matches!(outcome, DecoderResult::Malformed(..)));
        format!(
            "line {} is not {}: the file is damaged, cut short or in more than one encoding; \
             save it as UTF-8, or name its encoding with --encoding",
            hence_syntax::Span::at(&good, good.len()..good.len()).line,
            encoding.name()
        )
    })
}

/// Text that is not UTF-8 from the offset `first` on.
fn legacy(bytes: &[u8], first: usize) -> Result<(Cow<'_, str>, Option<String>), String> {
    // Latin script has its accented letters among plain ones; other scripts have long runs of high bytes.
    let runs = || bytes.split(u8::is_ascii).map(<[u8]>::len);
    let is_latin = runs().filter(|&run| run > 3).sum::<usize>() * 2 < runs().sum();
    if is_partly_utf_8(bytes, is_latin) {
        return strictly(bytes, UTF_8).map(|text| (text, None));
    }
    let sample = &bytes[first.saturating_sub(64)..];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample[..sample.len().min(SAMPLE)], sample.len() <= SAMPLE);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // On a few accents the detector is often wrong, and Windows-1252 is by far the most common.
    let has_gaps = bytes.iter().any(|byte| matches!(byte, 0x81 | 0x8d | 0x8f | 0x90 | 0x9d));
    let chosen = if is_latin && !has_gaps { WINDOWS_1252 } else { guess };
    let text = strictly(bytes, chosen)?;
    let doubt = if chosen != WINDOWS_1252 || has_gaps {
        Some("if that is wrong, name its encoding with --encoding".to_owned())
    } else {
        let differs = guess != chosen && guess.decode_without_bom_handling(bytes).0 != text;
        differs.then(|| format!("if its letters come out wrong, try --encoding {}", guess.name()))
    };
    Ok((
        text,
        doubt.map(|doubt| format!("the file is not UTF-8, and was read as {}; {doubt}", chosen.name())),
    ))
}

/// Whether some of it is UTF-8 beyond chance, so that any one encoding would garble a part.
fn is_partly_utf_8(bytes: &[u8], is_latin: bool) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars().filter(|c| !c.is_ascii()) {
            if is_latin && matches!(c, '\u{a0}'..='\u{17f}' | '‐'..='€') {
                return true;
            }
            good += 1;
        }
        bad += usize::from(!chunk.invalid().is_empty());
    }
    good > bad * 2
}
