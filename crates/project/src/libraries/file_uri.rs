//! Turns a `file:` URI into a path (RFC 8089, with the forms for Windows from its appendix E).

use std::path::{Component, Path, PathBuf, Prefix};

#[derive(Clone, Copy, PartialEq, Eq)]
enum System {
    Windows,
    Unix,
}

/// The path that the part after `file:` names. Its escapes must be decoded already.
///
/// It is `None` for a file on another computer, unless `library` is on that computer too. A library can come with a
/// download, and Windows sends the user's credentials to every server whose files a program opens.
pub(super) fn local_path(after_scheme: &str, library: &Path) -> Option<PathBuf> {
    let system = if cfg!(windows) { System::Windows } else { System::Unix };
    path_text(after_scheme, system, server_of(library)).map(PathBuf::from)
}

pub(crate) fn server_of(path: &Path) -> Option<&str> {
    let Component::Prefix(prefix) = path.components().next()? else { return None };
    match prefix.kind() {
        Prefix::UNC(server, _) | Prefix::VerbatimUNC(server, _) => server.to_str(),
        _ => None,
    }
}

fn path_text(after_scheme: &str, system: System, own_server: Option<&str>) -> Option<String> {
    let text = after_scheme.replace('\\', "/");
    let mut path = text.trim_start_matches('/');
    // `file://server/share` and `file:////server/share` name a computer. `file:/a` and `file:///a` do not.
    let slashes = text.len() - path.len();
    if matches!(slashes, 2 | 4..) && drive(path).is_none() {
        let (server, rest) = path.split_once('/')?;
        if !server.eq_ignore_ascii_case("localhost") {
            let is_own = own_server.is_some_and(|own| own.eq_ignore_ascii_case(server));
            return is_own.then(|| format!("//{path}").replace('/', "\\"));
        }
        path = rest.trim_start_matches('/');
    }
    match (system, drive(path)) {
        (System::Windows, Some((letter, rest))) => Some(format!("{letter}:/{rest}").replace('/', "\\")),
        (System::Unix, Some(_)) => None,
        (_, None) if slashes == 0 => Some(path.to_owned()),
        (_, None) => Some(format!("/{path}")),
    }
}

/// The letter and the rest of `C:/rest`. Old programs write `C|/rest`.
pub(super) fn drive(path: &str) -> Option<(char, &str)> {
    match path.as_bytes() {
        [letter, b':' | b'|', b'/' | b'\\', ..] if letter.is_ascii_alphabetic() => {
            Some((char::from(*letter), &path[3..]))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_local_file_has_several_spellings() {
        for uri in ["/lib/a.mos", "///lib/a.mos", "//localhost/lib/a.mos", "//LOCALHOST//lib/a.mos"] {
            assert_eq!(path_text(uri, System::Unix, None).as_deref(), Some("/lib/a.mos"), "{uri}");
        }
    }

    #[test]
    fn a_drive_exists_only_on_windows() {
        for uri in ["///C:/lib/a.mos", "//C:/lib/a.mos", "C:/lib/a.mos", "//localhost/C|/lib/a.mos", r"///C:\lib\a.mos"]
        {
            assert_eq!(path_text(uri, System::Windows, None).as_deref(), Some(r"C:\lib\a.mos"), "{uri}");
            assert_eq!(path_text(uri, System::Unix, None), None, "{uri}");
        }
    }

    #[test]
    fn a_share_is_read_only_on_the_server_of_the_library() {
        for uri in ["//server/share/a.mos", "////server/share/a.mos", "/////server/share/a.mos"] {
            assert_eq!(path_text(uri, System::Windows, Some("SERVER")).as_deref(), Some(r"\\server\share\a.mos"));
            assert_eq!(path_text(uri, System::Windows, Some("other")), None);
            assert_eq!(path_text(uri, System::Windows, None), None);
        }
    }
}
