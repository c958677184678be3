//! Gets the XML of a model out of a file, which may be a MagicDraw archive. Nothing is unpacked to the disk.

use std::io::{Cursor, Read};

use encoding_rs::{Encoding, UTF_8};

/// The most XML that is read, also from an archive.
pub const MAX_MODEL_SIZE: u64 = 512 << 20;
const MAX_ENTRIES: usize = 10_000;

const MODEL_ENTRIES: &[&str] =
    &["com.nomagic.magicdraw.uml_model.model", "com.nomagic.magicdraw.uml_model.shared_model"];

/// In the encoding that the XML declares, if that is a legacy one.
fn decoded(bytes: Vec<u8>) -> Result<String, String> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let label = start.split_once("encoding=").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    match label.and_then(|label| Encoding::for_label(label.as_bytes())).filter(|it| it.output_encoding() != UTF_8) {
        Some(encoding) => Ok(encoding.decode(&bytes).0.into_owned()),
        None => moconv_files::decode(bytes, |_| true).map(|(text, _)| text).map_err(|error| error.to_string()),
    }
}

pub(super) fn model_texts(bytes: Vec<u8>) -> Result<Vec<String>, String> {
    if !bytes.starts_with(b"PK") {
        return Ok(vec![decoded(bytes)?]);
    }
    let damaged = |error: &dyn std::fmt::Display| format!("the archive is damaged: {error}");
    let oversized =
        || format!("the archive is larger than the limit of {} MiB or {MAX_ENTRIES} entries", MAX_MODEL_SIZE >> 20);
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    if archive.len() > MAX_ENTRIES || archive.decompressed_size().is_some_and(|size| size > MAX_MODEL_SIZE.into()) {
        return Err(oversized());
    }
    let (mut texts, mut left) = (Vec::new(), MAX_MODEL_SIZE);
    for number in 0..archive.len() {
        let entry = archive.by_index(number).map_err(|error| damaged(&error))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if name.starts_with(['/', '\\']) || name.split(['/', '\\']).any(|part| part == "..") {
            return Err(format!("the archive's entry `{name}` would lie outside any folder that it is unpacked in"));
        }
        if MODEL_ENTRIES.contains(&&name[..]) || name.ends_with(".mdxml") {
            // The size that an entry states may be a lie.
            let mut content = Vec::new();
            entry.take(left + 1).read_to_end(&mut content).map_err(|error| damaged(&error))?;
            left = left.checked_sub(content.len() as u64).ok_or_else(oversized)?;
            texts.push(decoded(content)?);
        }
    }
    if texts.is_empty() { Err("the archive holds no MagicDraw model".to_owned()) } else { Ok(texts) }
}
