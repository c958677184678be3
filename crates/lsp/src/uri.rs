//! Translates between paths and the URIs of the protocol.
//!
//! Editors spell one file in several ways, such as `file:///c%3A/a%20b` and `file:///C:/a%20b`. So the server compares
//! paths, and never URIs.

use std::path::{Path, PathBuf};

use gen_lsp_types::Uri;
use moconv_files::familiar_windows_path;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// `None` unless it is a `file:` URI that this system can open.
pub(crate) fn path_of(uri: &Uri) -> Option<PathBuf> {
    let bytes = path_bytes(uri.as_ref(), cfg!(windows))?;
    #[cfg(unix)]
    let path = PathBuf::from(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes));
    #[cfg(not(unix))]
    let path = PathBuf::from(String::from_utf8(bytes).ok()?);
    Some(path.components().collect())
}

pub(crate) fn uri_of(path: &Path) -> Uri {
    if cfg!(windows) { windows_uri(&path.to_string_lossy()) } else { unix_uri(path.as_os_str().as_encoded_bytes()) }
        .into()
}

fn path_bytes(uri: &str, is_windows: bool) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/')?),
        None => ("", rest),
    };
    let decoded = |text: &str| Vec::from_iter(percent_decode_str(text));
    let is_local = host.is_empty() || host.eq_ignore_ascii_case("localhost");
    if !is_windows {
        return (is_local && path.starts_with('/')).then(|| decoded(path));
    }
    let mut bytes = if is_local { decoded(path) } else { decoded(&format!("//{host}{path}")) };
    // Some programs write `file://C:/a`.
    let slashes = bytes.iter().take_while(|&&byte| byte == b'/').count();
    if matches!(bytes[slashes..], [letter, b':', ..] if letter.is_ascii_alphabetic()) {
        bytes.drain(..slashes);
        bytes[0].make_ascii_uppercase();
    }
    Some(bytes.into_iter().map(|byte| if byte == b'/' { b'\\' } else { byte }).collect())
}

fn unix_uri(path: &[u8]) -> String {
    format!("file://{}", percent_encode(path, ESCAPED))
}

fn windows_uri(path: &str) -> String {
    let path = familiar_windows_path(path).replace('\\', "/");
    let encoded = |text: &str| percent_encode(text.as_bytes(), ESCAPED).to_string();
    match path.split_once(':') {
        Some((drive, rest)) if drive.len() == 1 => format!("file:///{drive}:{}", encoded(rest)),
        _ if path.starts_with("//") => format!("file:{}", encoded(&path)),
        _ => unix_uri(path.as_bytes()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn path(uri: &str, is_windows: bool) -> Option<String> {
        path_bytes(uri, is_windows).map(|bytes| String::from_utf8(bytes).unwrap())
    }

    #[test]
    fn all_spellings_of_a_drive_give_one_path() {
        for uri in [
            "file:///c%3A/Lib%202/%C3%A4.mo",
            "file:///C:/Lib 2/ä.mo",
            "file://C:/Lib%202/ä.mo",
            "FILE:/c:/Lib%202/ä.mo",
        ] {
            assert_eq!(path(uri, true).unwrap(), r"C:\Lib 2\ä.mo", "{uri}");
        }
        assert_eq!(windows_uri(r"\\?\C:\Lib 2\ä.mo"), "file:///C:/Lib%202/%C3%A4.mo");
    }

    #[test]
    fn a_share_has_its_server_as_the_host() {
        assert_eq!(path("file://host/My%20share/M.mo", true).unwrap(), r"\\host\My share\M.mo");
        assert_eq!(windows_uri(r"\\?\UNC\host\My share\M.mo"), "file://host/My%20share/M.mo");
        assert_eq!(path("file://host/M.mo", false), None);
    }

    #[test]
    fn signs_in_a_name_come_back() {
        let name = "/a b/100%#?+/M.mo";
        assert_eq!(unix_uri(name.as_bytes()), "file:///a%20b/100%25%23%3F%2B/M.mo");
        assert_eq!(path(&unix_uri(name.as_bytes()), false).unwrap(), name);
        assert_eq!(path("untitled:Untitled-1", false), None);
    }
}
