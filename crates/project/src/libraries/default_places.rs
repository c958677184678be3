//! The folders that are searched for libraries after those given with `-L`.

use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;

const PATH_VARIABLES: [&str; 2] = ["MODELICAPATH", "OPENMODELICALIBRARY"];
const UNIX_SYSTEM_PLACES: [&str; 3] =
    ["/usr/lib/omlibrary", "/usr/local/lib/omlibrary", "/opt/openmodelica/lib/omlibrary"];

/// `MODELICAPATH`, the folders in which OpenModelica and Dymola install their libraries, and the fetched libraries.
pub fn default_places() -> Vec<PathBuf> {
    let mut places = Vec::new();
    for list in PATH_VARIABLES.into_iter().filter_map(variable) {
        places.extend(std::env::split_paths(&list).filter(|place| !place.as_os_str().is_empty()));
    }
    let user_folder = if cfg!(windows) { variable("APPDATA") } else { etcetera::home_dir().ok() };
    if let Some(folder) = user_folder {
        places.push(folder.join(".openmodelica").join("libraries"));
    }
    if let Some(installation) = variable("OPENMODELICAHOME") {
        places.push(openmodelica_libraries(&installation));
    }
    if !cfg!(windows) {
        places.extend(UNIX_SYSTEM_PLACES.map(PathBuf::from));
    }
    for folder in program_folders() {
        for installation in installations(&folder, "openmodelica") {
            let place = openmodelica_libraries(&installation);
            // The search reports a place that cannot be read.
            if place.try_exists().unwrap_or(true) {
                places.push(place);
            }
        }
        for installation in installations(&folder, "dymola") {
            places.push(installation.join("Modelica").join("Library"));
        }
    }
    places.extend(fetched_folder());
    places
}

/// The folder for the libraries that moconv downloads. The number in its name is the version of its format.
pub fn fetched_folder() -> Option<PathBuf> {
    let of_system = || {
        let folders = etcetera::choose_base_strategy().ok()?;
        // On Windows that is the local application data. The other kind is copied to a server at each login.
        Some(if cfg!(windows) { folders.cache_dir() } else { folders.data_dir() })
    };
    let data = variable("XDG_DATA_HOME").filter(|folder| folder.is_absolute()).or_else(of_system)?;
    Some(data.join("moconv").join("libraries-1"))
}

/// The value of an environment variable, unless it is empty.
fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn openmodelica_libraries(installation: &Path) -> PathBuf {
    installation.join("lib").join("omlibrary")
}

fn program_folders() -> Vec<PathBuf> {
    if cfg!(windows) {
        ["ProgramFiles", "ProgramFiles(x86)"].into_iter().filter_map(variable).collect()
    } else {
        vec![PathBuf::from("/opt")]
    }
}

/// The subfolders whose names start with the name of a program. The order puts newer versions first.
fn installations(folder: &Path, program: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let matching = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase().starts_with(program));
    let mut found: Vec<PathBuf> = matching.map(|entry| entry.path()).collect();
    found.sort_by(|a, b| b.cmp(a));
    found
}
