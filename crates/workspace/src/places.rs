//! Where libraries are when nobody says, and where the cache goes.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

/// `MODELICAPATH`, then the folders in which OpenModelica and Dymola install their libraries.
pub fn default_places() -> Vec<PathBuf> {
    let variable = |name: &str| std::env::var_os(name).filter(|value| !value.is_empty());
    let listed = ["MODELICAPATH", "OPENMODELICALIBRARY"].into_iter().filter_map(variable);
    let mut places: Vec<PathBuf> = listed.flat_map(|list| std::env::split_paths(&list).collect::<Vec<_>>()).collect();
    places.retain(|place| !place.as_os_str().is_empty());

    let home = if cfg!(windows) { variable("APPDATA").map(PathBuf::from) } else { etcetera::home_dir().ok() };
    places.extend(home.map(|home| home.join(".openmodelica").join("libraries")));
    places.extend(variable("OPENMODELICAHOME").map(|home| Path::new(&home).join("lib").join("omlibrary")));
    let programs = if cfg!(windows) {
        ["ProgramFiles", "ProgramFiles(x86)"].into_iter().filter_map(variable).map(PathBuf::from).collect()
    } else {
        places.extend(
            ["/usr/lib/omlibrary", "/usr/local/lib/omlibrary", "/opt/openmodelica/lib/omlibrary"].map(PathBuf::from),
        );
        vec![PathBuf::from("/opt")]
    };
    for folder in programs {
        places.extend(
            installations(&folder, "openmodelica").map(|it| it.join("lib").join("omlibrary")).filter(|it| it.is_dir()),
        );
        places.extend(installations(&folder, "dymola").map(|it| it.join("Modelica").join("Library")));
    }
    places
}

/// The subfolders whose names start with that of a program, the newest first.
fn installations(folder: &Path, program: &str) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let matching = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase().starts_with(program));
    let mut found: Vec<PathBuf> = matching.map(|entry| entry.path()).collect();
    found.sort();
    found.into_iter().rev()
}

pub fn cache_folder() -> Option<PathBuf> {
    let base = match std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute()) {
        Some(base) => base,
        None => etcetera::choose_base_strategy().ok()?.cache_dir(),
    };
    Some(base.join("moconv").join("results"))
}
