//! OpenModelica's package index: which versions each library has, and where their archives are.
//!
//! The index also says which versions lead to which, but that list can be incomplete. So it only helps to choose among
//! versions. The annotations of the downloaded libraries decide the route.

use std::collections::BTreeMap;

use moconv_parser::Symbol;
use moconv_rules::Version;
use serde::Deserialize;

/// How well OpenModelica supports a version, from worst to best. It only tells builds of one version apart.
const SUPPORT_LEVELS: [&str; 6] = ["noSupport", "unknown", "obsolete", "experimental", "support", "fullSupport"];

#[derive(Default)]
pub(crate) struct Index {
    mirrors: Vec<String>,
    /// The entries of a library are sorted by version, and among equal versions the best one is last.
    libraries: BTreeMap<String, Vec<Entry>>,
}

/// One version of one library.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) name: Symbol,
    /// It is like the version, or it is the name of a branch.
    pub(crate) key: String,
    pub(crate) version: Version,
    /// A folder or a `.mo` file below the top folder of the archive. It is empty for the top folder itself.
    pub(crate) path: String,
    pub(crate) url: String,
    /// The git commit that the archive was made from.
    pub(crate) commit: Option<String>,
    pub(crate) uses: Vec<(Symbol, Version)>,
    /// The versions whose models need no conversion.
    pub(crate) provides: Vec<Version>,
    pub(crate) converts_from: Vec<Version>,
    support: Option<usize>,
}

#[derive(Deserialize)]
struct WrittenIndex {
    #[serde(default)]
    mirrors: Vec<String>,
    libs: BTreeMap<String, WrittenLibrary>,
}

#[derive(Deserialize)]
struct WrittenLibrary {
    /// They are read one by one, so that a malformed entry does not take all other libraries with it.
    #[serde(default)]
    versions: BTreeMap<String, serde_json::Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct WrittenEntry {
    version: String,
    path: String,
    zipfile: String,
    #[serde(default)]
    support: String,
    sha: Option<String>,
    #[serde(default)]
    uses: BTreeMap<String, String>,
    #[serde(default)]
    provides: Vec<String>,
    #[serde(default)]
    convert_from_version: Vec<String>,
}

impl Index {
    pub(crate) fn parse(json: &[u8]) -> Result<Self, serde_json::Error> {
        let written: WrittenIndex = serde_json::from_slice(json)?;
        let mut libraries = BTreeMap::new();
        // The name becomes a part of the name of a folder.
        for (name, library) in written.libs.into_iter().filter(|(name, _)| is_plain_identifier(name)) {
            let read = |(key, value)| Some(Entry::new(&name, key, serde_json::from_value(value).ok()?));
            let mut entries: Vec<Entry> = library.versions.into_iter().filter_map(read).collect();
            entries.sort_by_cached_key(|it| (it.version.clone(), it.is_release(), it.support, it.version.build()));
            if !entries.is_empty() {
                libraries.insert(name, entries);
            }
        }
        Ok(Self { mirrors: written.mirrors, libraries })
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.libraries.keys().map(String::as_str)
    }

    /// The oldest comes first.
    pub(crate) fn entries(&self, name: Symbol) -> &[Entry] {
        self.libraries.get(name.as_str()).map_or(&[], Vec::as_slice)
    }

    /// The newest release, or the newest development version if there is no release.
    pub(crate) fn newest(&self, name: Symbol) -> Option<&Entry> {
        let entries = self.entries(name);
        entries.iter().rfind(|entry| entry.is_release()).or(entries.last())
    }

    /// The entry with exactly this key if that names a build or a branch, and else the best build of this version.
    pub(crate) fn exact(&self, name: Symbol, version: &Version) -> Option<&Entry> {
        let entries = self.entries(name);
        let is_special = version.build().is_some() || !version.has_numbers();
        let by_key = entries.iter().find(|entry| is_special && entry.key == version.as_str());
        by_key.or_else(|| entries.iter().rfind(|entry| entry.version == *version))
    }

    pub(crate) fn best_build<'i>(&'i self, entry: &'i Entry) -> &'i Entry {
        self.entries(entry.name).iter().rfind(|other| other.version == entry.version).unwrap_or(entry)
    }

    /// This version, or else the nearest one that needs no conversion from it, or else a development version of it.
    pub(crate) fn serving(&self, name: Symbol, version: &Version) -> Option<&Entry> {
        let providers = || self.entries(name).iter().filter(|entry| entry.provides.contains(version));
        let provider = || providers().find(|entry| entry.is_release()).or(providers().next());
        let leads_up_to = |entry: &&Entry| entry.version.has_same_numbers(version);
        let unreleased = || self.entries(name).iter().rfind(leads_up_to);
        self.exact(name, version).or_else(|| Some(self.best_build(provider().or_else(unreleased)?)))
    }

    /// The address of an archive, and then its copies. A mirror keeps a file under its address without the scheme.
    pub(crate) fn addresses(&self, url: &str) -> Vec<String> {
        let without_scheme = url.split_once("://").map(|(_, rest)| rest);
        let copies =
            self.mirrors.iter().filter_map(|it| Some(format!("{}/{}", it.trim_end_matches('/'), without_scheme?)));
        [url.to_owned()].into_iter().chain(copies).collect()
    }
}

impl Entry {
    fn new(name: &str, key: String, written: WrittenEntry) -> Self {
        let versions = |texts: Vec<String>| texts.iter().map(|text| Version::new(text)).collect();
        Self {
            name: Symbol::new(name),
            key,
            version: Version::new(&written.version),
            path: written.path,
            url: written.zipfile,
            commit: written.sha,
            uses: written.uses.iter().map(|(name, version)| (Symbol::new(name), Version::new(version))).collect(),
            provides: versions(written.provides),
            converts_from: versions(written.convert_from_version),
            support: SUPPORT_LEVELS.iter().position(|level| level.eq_ignore_ascii_case(&written.support)),
        }
    }

    pub(crate) fn is_release(&self) -> bool {
        !self.version.is_pre_release() && !Version::new(&self.key).is_pre_release()
    }

    /// The older versions from which it says that a step leads to it.
    pub(crate) fn predecessors(&self) -> impl Iterator<Item = &Version> {
        self.provides.iter().chain(&self.converts_from)
    }
}

fn is_plain_identifier(name: &str) -> bool {
    (1..=100).contains(&name.len()) && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn index() -> Index {
        let entry = |version: &str, support: &str, provides: &[&str]| {
            json!({
                "version": version, "path": "Lib", "zipfile": "", "support": support, "provides": provides,
            })
        };
        let versions = json!({
            "1.0.0": entry("1.0.0", "obsolete", &[]),
            "2.1.0+om": entry("2.1.0+om", "fullSupport", &["2.0.0"]),
            "2.1.0+plain": entry("2.1.0+plain", "noSupport", &["2.0.0"]),
            "2.2.0": entry("2.2.0", "Support", &["2.0.0", "2.1.0"]),
            "3.0.0-master": entry("3.0.0-master", "noSupport", &[]),
            "master": entry("3.0.0-master", "noSupport", &[]),
            "main": entry("4.0.0", "noSupport", &[]),
            "5.0.0": {"version": 5},
        });
        let libraries = json!({"Lib": {"versions": versions}, "../Evil": {"versions": versions}});
        let index = json!({"mirrors": ["https://m.test/cache/", "https://n.test"], "libs": libraries, "later": 1});
        Index::parse(index.to_string().as_bytes()).unwrap()
    }

    fn serving(version: &str) -> Option<String> {
        index().serving(Symbol::new("Lib"), &Version::new(version)).map(|entry| entry.version.to_string())
    }

    #[test]
    fn the_newest_version_is_neither_a_branch_nor_a_malformed_entry() {
        assert_eq!(index().newest(Symbol::new("Lib")).unwrap().key, "2.2.0");
    }

    #[test]
    fn a_version_is_served_by_its_best_build_or_by_the_nearest_that_provides_it() {
        let cases = [
            ("1", "1.0.0"),
            ("2.1", "2.1.0+om"),
            ("2.1.0+plain", "2.1.0+plain"),
            ("2.0", "2.1.0+om"),
            ("3.0.0", "3.0.0-master"),
            ("master", "3.0.0-master"),
        ];
        for (wanted, found) in cases {
            assert_eq!(serving(wanted).as_deref(), Some(found), "{wanted}");
        }
        assert_eq!(serving("1.5"), None);
    }

    #[test]
    fn a_name_that_is_no_identifier_is_dropped() {
        assert_eq!(index().names().collect::<Vec<_>>(), ["Lib"]);
    }

    #[test]
    fn a_mirror_has_the_address_without_its_scheme() {
        let expected = ["https://h.test/a.zip", "https://m.test/cache/h.test/a.zip", "https://n.test/h.test/a.zip"];
        assert_eq!(index().addresses("https://h.test/a.zip"), expected);
    }
}
