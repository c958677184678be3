//! Reads the paths of the tracked files from the index of a git repository (git's manual, "gitformat-index").

const SIGNATURE: &[u8] = b"DIRC";
/// The times, the mode, the owner and the size with which each entry starts.
const STAT_BYTES: usize = 40;
/// The sizes of SHA-1 and of SHA-256. The index does not say which one the repository uses.
const HASH_BYTES: [usize; 2] = [20, 32];
const EXTENDED_FLAG: u16 = 0x4000;
const LENGTH_MASK: u16 = 0x0FFF;
/// The extension of an index whose other entries are in a second file.
const SPLIT_INDEX: &[u8] = b"link";

/// The paths in sorted order, with `/` as their separator. `None` if the index is damaged, or does not list them all.
pub(super) fn tracked_paths(index: &[u8]) -> Option<Vec<Vec<u8>>> {
    let mut rest = index.strip_prefix(SIGNATURE)?;
    let version = u32::from_be_bytes(take(&mut rest)?);
    let count = u32::from_be_bytes(take(&mut rest)?);
    if !(2..=4).contains(&version) {
        return None;
    }
    HASH_BYTES.into_iter().find_map(|hash_bytes| read_entries(rest, version, count, hash_bytes))
}

fn read_entries(mut rest: &[u8], version: u32, count: u32, hash_bytes: usize) -> Option<Vec<Vec<u8>>> {
    let mut paths = Vec::new();
    let mut path = Vec::new();
    for _ in 0..count {
        let entry = rest;
        rest = rest.get(STAT_BYTES + hash_bytes..)?;
        let flags = u16::from_be_bytes(take(&mut rest)?);
        if flags & EXTENDED_FLAG != 0 {
            take::<2>(&mut rest)?;
        }
        // Version 4 stores how many bytes of the previous path are dropped, and what is appended instead.
        let kept = if version == 4 { path.len().checked_sub(take_offset(&mut rest)?)? } else { 0 };
        let end = rest.iter().position(|&byte| byte == 0)?;
        path.truncate(kept);
        path.extend_from_slice(&rest[..end]);
        rest = &rest[end + 1..];
        if path.is_empty() || usize::from(flags & LENGTH_MASK) != path.len().min(LENGTH_MASK.into()) {
            return None;
        }
        if version < 4 {
            rest = entry.get((entry.len() - rest.len()).next_multiple_of(8)..)?;
        }
        paths.push(path.clone());
    }
    while rest.len() > hash_bytes {
        let signature: [u8; 4] = take(&mut rest)?;
        let size = u32::from_be_bytes(take(&mut rest)?);
        if signature == SPLIT_INDEX {
            return None;
        }
        rest = rest.get(usize::try_from(size).ok()?..)?;
    }
    Some(paths)
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

/// A number in git's "offset encoding": seven bits in each byte, and a high bit that says that another byte follows.
fn take_offset(bytes: &mut &[u8]) -> Option<usize> {
    let mut value: usize = 0;
    loop {
        let [byte] = take(bytes)?;
        value = value.checked_add(usize::from(byte & 0x7F))?;
        if byte & 0x80 == 0 {
            return Some(value);
        }
        value = value.checked_add(1)?.checked_mul(0x80)?;
    }
}
