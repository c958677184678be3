//! The files that go with a model and hold the names of its results, apart from `.mos` scripts.

use std::ffi::OsStr;
use std::path::Path;

/// The list of results that the standard library compares, in a folder that spells the name of the model.
pub const SIGNAL_LIST: &str = "comparisonSignals.txt";

/// A larger file is not taken for a list of overrides.
pub const MAX_OVERRIDES: usize = 256 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Companion {
    /// See [`SIGNAL_LIST`].
    SignalList,
    /// `Pump/Pump.csv`, beside a signal list. Its first line names the results.
    ResultTable,
    /// `ReferenceResults/Dymola/Lib_Examples_Pump.txt`, as BuildingsPy writes it.
    ReferenceResults,
    /// `BuildingsPy/conf.yml` or `conf.json`, which has settings for single models.
    TestSettings,
    /// A `.po` or `.pot` file in the folder `Language` (specification, "Multilingual Descriptions").
    Translation,
    /// A file for OpenModelica's flag `-overrideFile`. Only its content shows that it is one.
    Overrides,
}

impl Companion {
    /// The kind that the place and the name of a file show.
    pub fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?;
        let extension = path.extension()?.to_str()?;
        let mut folders = path.ancestors().skip(1).take(2).filter_map(Path::file_name);
        let folder = folders.clone().next().unwrap_or_default();
        match extension {
            "txt" if name == SIGNAL_LIST => Some(Self::SignalList),
            "txt" if folders.any(|it| it == "ReferenceResults") && name != "CMakeLists.txt" => {
                Some(Self::ReferenceResults)
            }
            "csv" if path.file_stem() == Some(folder) => Some(Self::ResultTable),
            "yml" | "json" if folder == "BuildingsPy" && path.file_stem()? == "conf" => Some(Self::TestSettings),
            "po" | "pot" if folder == "Language" => Some(Self::Translation),
            _ => None,
        }
    }
}

/// Whether a file has the extension of a list of overrides.
pub fn may_be_overrides(path: &Path) -> bool {
    path.extension() == Some(OsStr::new("txt"))
}

/// Whether a text sets some names, as in `tank.h=2`, and holds nothing else but comments.
pub fn is_overrides(bytes: &[u8]) -> bool {
    let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || b"_.,[]()' ".contains(byte);
    let is_assignment = |line: &[u8]| {
        let length = line.iter().take_while(|byte| is_in_name(byte)).count();
        length > 0 && line[length..].starts_with(b"=") && !line[length..].starts_with(b"==")
    };
    let lines = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let mut lines = lines.filter(|line| !line.is_empty() && !line.starts_with(b"//")).peekable();
    lines.peek().is_some() && lines.all(is_assignment)
}

/// Whether the extension says that a file is an image, or the drawing from which one is made.
pub fn is_image(path: &Path) -> bool {
    has_extension_in(path, "png svg jpg jpeg gif bmp pdf eps tif tiff webp ipe vsdx drawio")
}

/// Whether the extension says that a file holds no names that a person could edit.
pub fn is_opaque_data(path: &Path) -> bool {
    is_image(path) || has_extension_in(path, "mat dll so lib a o exe jar zip gz fmu epw dxf stl pptx ppt docx xlsx pyc")
}

fn has_extension_in(path: &Path, extensions: &str) -> bool {
    path.extension().is_some_and(|extension| extensions.split(' ').any(|known| extension.eq_ignore_ascii_case(known)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_companion_is_known_by_its_place() {
        let kinds = ["R/ReferenceResults/Dymola/L_M.txt", "R/Data/L_M.txt", "L/M/M.csv", "L/M/N.csv", "x/conf.yml"]
            .map(|path| Companion::of(Path::new(path)));
        assert_eq!(kinds, [Some(Companion::ReferenceResults), None, Some(Companion::ResultTable), None, None]);
    }

    #[test]
    fn only_a_list_of_values_counts_as_overrides() {
        assert!(is_overrides(b"// start\r\ntank[1].h = 2\r\n\r\nstopTime=1"));
        for text in ["", "numpy==2.0", "a=1\n--index-url=x", "a=1\nprose"] {
            assert!(!is_overrides(text.as_bytes()), "{text}");
        }
    }
}
