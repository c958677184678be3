//! Relative paths as they are written in files, with `/` on every system. Nothing here reads the disk.

use std::path::{Component, Path, PathBuf};

/// The path that `relative` leads to from `folder`, without `.` and `..`.
pub fn joined(folder: &Path, relative: &str) -> PathBuf {
    let mut path = folder.to_owned();
    for part in Path::new(relative).components() {
        match part {
            Component::ParentDir => _ = path.pop(),
            Component::CurDir => {}
            other => path.push(other),
        }
    }
    path
}

/// The way from `folder` to `path`.
pub fn relative_path(folder: &Path, path: &Path) -> String {
    let common = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(common).map(|_| Component::ParentDir);
    let parts: Vec<_> = up.chain(path.components().skip(common)).map(|it| it.as_os_str().to_string_lossy()).collect();
    parts.join("/")
}
