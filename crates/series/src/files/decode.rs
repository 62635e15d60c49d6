//! From bytes to text whose lines end in LF or CRLF.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use gsp_core::ensure_memory;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::zip;
use crate::fault::{Fault, quoted};
use crate::loaded::Notes;
use crate::message::Setting;
use crate::{message, refuse};

/// Decodes by the byte-order mark, else as UTF-8 if that is valid, else as `chosen` or as an XML
/// declaration says, else as Windows-1252 with a note.
pub fn decode(
    mut bytes: Vec<u8>,
    chosen: Option<&str>,
    notes: &mut Notes,
) -> Result<String, Fault> {
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    // Python writes latin-1 and utf_8, which the web's list of names spells otherwise.
    let named = |label: &str| match known(label).or_else(|| known(&label.replace(['-', '_'], ""))) {
        Some(encoding) => Ok(encoding),
        None => refuse!(
            "the encoding {} is unknown: use a name such as windows-1250 or shift_jis",
            quoted(label)
        ),
    };
    let chosen = chosen.map(named).transpose()?;
    let marked = match (Encoding::for_bom(&bytes), &bytes[..]) {
        (Some((encoding, length)), _) => {
            bytes.drain(..length);
            Some(encoding)
        }
        (None, [1..=255, 0, 1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, 0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    };
    let mut text = match marked {
        Some(encoding) if encoding != UTF_8 => transcode(&bytes, encoding)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(invalid) => {
                let bytes = invalid.as_bytes();
                check_is_text(bytes)?;
                let declared = declared_in_xml(bytes).map(named).transpose()?;
                if chosen.is_none() && declared.is_none_or(|declared| declared == UTF_8) {
                    check_is_not_damaged_utf8(bytes)?;
                }
                let encoding = chosen.or(marked).or(declared).unwrap_or_else(|| {
                    notes.assumed(message!(
                        "the text is not UTF-8, and was read as Windows-1252. If names look \
                         wrong, set ";
                        Setting::new("encoding")
                    ));
                    WINDOWS_1252
                });
                transcode(bytes, encoding)?
            }
        },
    };
    check_is_text(text.as_bytes())?;
    // macOS may write é as e and an accent. Both must name one node.
    if !text.is_ascii() && !is_nfc(&text) {
        ensure_memory("decoding the file", 3.0 * text.len() as f64)?;
        text = text.nfc().collect();
    }
    let bytes = text.as_bytes();
    if memchr::memchr_iter(b'\r', bytes).any(|at| bytes.get(at + 1) != Some(&b'\n')) {
        ensure_memory("reading the file", 2.0 * text.len() as f64)?;
        return Ok(text.replace("\r\n", "\n").replace('\r', "\n"));
    }
    Ok(text)
}

fn transcode(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Fault> {
    ensure_memory("decoding the file", 3.0 * bytes.len() as f64)?;
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => Ok(text.into_owned()),
        None => refuse!(
            "the text is not valid {}: save it as UTF-8, or set ", encoding.name();
            Setting::new("encoding")
        ),
    }
}

/// Reading UTF-8 with a stray byte as a code page would garble every other accent.
fn check_is_not_damaged_utf8(bytes: &[u8]) -> Result<(), Fault> {
    let accents = |text: &str| text.chars().filter(|c| !c.is_ascii()).count();
    let valid: usize = bytes.utf8_chunks().map(|chunk| accents(chunk.valid())).sum();
    if valid > bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        refuse!(
            at before.split('\n').count(),
            "the text is mostly UTF-8, but not here: correct this line, or set ";
            Setting::new("encoding")
        );
    }
    Ok(())
}

fn check_is_text(bytes: &[u8]) -> Result<(), Fault> {
    if zip::is_zip(bytes) {
        refuse!("this is a ZIP archive: unpack it, and give the file that it holds");
    }
    if memchr::memchr(0, bytes).is_some() {
        refuse!(
            "the file has a zero byte, so it is not text, nor is it in a binary format that is \
             read here. Save a table as CSV, and a graph as CSV, Matrix Market, GraphML, MATLAB \
             (-v7) or .npz"
        );
    }
    Ok(())
}

fn declared_in_xml(bytes: &[u8]) -> Option<&str> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = std::str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}
