//! Measures `script generate` against the scripts that library authors have published.

use std::collections::BTreeMap;
use std::sync::Arc;

use insta::assert_snapshot;
use moconv_files::Disk;
use moconv_parser::NamePath;
use moconv_resolve::Resolver;
use moconv_rules::{Action, Rule, RuleSet, read_script};
use moconv_workspace::{LoadedPackage, Options, author};

use crate::sandbox::corpus;

#[derive(Default)]
struct Share(usize, usize);

impl FromIterator<bool> for Share {
    fn from_iter<I: IntoIterator<Item = bool>>(hits: I) -> Self {
        hits.into_iter().fold(Self::default(), |share, hit| Self(share.0 + usize::from(hit), share.1 + 1))
    }
}

fn options() -> Options {
    Options { library_paths: vec![corpus("msl-3.2.3").into(), corpus("msl-4.1.0").into()], ..Options::default() }
}

pub fn open(path: &str) -> LoadedPackage {
    LoadedPackage::new(Arc::new(Disk), Options { paths: vec![path.into()], ..options() }).unwrap()
}

pub fn declared_classes(library: &LoadedPackage) -> Vec<NamePath> {
    library.map_models(|db, _, classes| classes.iter().map(|class| class.path(db)).collect::<Vec<_>>()).concat()
}

fn has(library: &LoadedPackage, path: &NamePath) -> bool {
    let resolver = Resolver::new(&library.db, library.root(&library.db));
    path.head() == library.name() && resolver.global(path).last().found().is_some()
}

/// The full old name that a rule is about, if it plainly renames one.
fn subject(rule: &Rule) -> Option<NamePath> {
    match &rule.action {
        Action::Class(_) => Some(rule.class.clone()),
        Action::Element { old, new } if old.names.len() == 1 && new.names.len() == 1 && old.names != new.names => {
            Some(rule.class.join(&old.names))
        }
        _ => None,
    }
}

fn mapped(rules: &RuleSet, name: &NamePath) -> NamePath {
    let renamed = rules.element_target(name.parent(), name.leaf());
    renamed.map_or_else(|| rules.forward(name), |new| rules.forward(name.parent()).join(new))
}

/// Requires the least shares that are promised, and returns the figures.
fn measure(old: &str, new: &str, script: &str) -> String {
    let (old, new) = (corpus(old), corpus(new));
    let published =
        read_script(&std::fs::read_to_string(format!("{new}/Resources/Scripts/Conversion/{script}")).unwrap());
    let inferred = read_script(&author::infer_script(old.as_ref(), new.as_ref(), &options()).unwrap().0);
    let [old, new] = [old, new].map(|path| open(&path));

    let classes = declared_classes(&old);
    let counts =
        |name: &NamePath| mapped(&published, name) != *name && has(&old, name) && has(&new, &mapped(&published, name));
    let is_found = |name: &NamePath| mapped(&inferred, name) == mapped(&published, name);
    let subjects = |is_class: bool| {
        let rules = published.rules().filter(move |(rule, _)| matches!(rule.action, Action::Class(_)) == is_class);
        // A rule on a constant record repeats that on its type, and so does one on a class that is only inherited.
        let rules = rules.filter(|(rule, _)| matches!(rule.action, Action::Class(_)) || classes.contains(&rule.class));
        rules.filter_map(|(rule, call)| Some((subject(rule).filter(counts)?, call.start())))
    };
    // A call for many classes is found if most of it is.
    let mut calls = BTreeMap::<_, Vec<bool>>::new();
    subjects(false).for_each(|(name, call)| calls.entry(call).or_default().push(is_found(&name)));
    let is_mostly_found = |hits: Vec<bool>| 2 * hits.iter().filter(|&&hit| hit).count() > hits.len();

    let stated: Vec<NamePath> = inferred.rules().filter_map(|(rule, _)| subject(rule)).collect();
    // Where the published script leads to nothing, it cannot tell right from wrong.
    let (judged, beyond): (Vec<_>, Vec<_>) =
        stated.iter().partition(|name| has(&new, &mapped(&published, name)) || is_found(name));
    let shares: [(&str, usize, Share); 5] = [
        ("class moves, by rule", 90, subjects(true).map(|(name, _)| is_found(&name)).collect()),
        ("class moves, by name", 90, classes.iter().filter(|name| counts(name)).map(is_found).collect()),
        ("element renames, by call", 75, calls.into_values().map(is_mostly_found).collect()),
        ("element renames, by name", 75, subjects(false).map(|(name, _)| is_found(&name)).collect()),
        ("stated rules that agree", 98, judged.into_iter().map(is_found).collect()),
    ];
    let lines = shares.iter().map(|(label, _, Share(hits, all))| format!("{label}: {hits} of {all}\n"));
    let figures =
        format!("{}stated rules that the published script lacks: {}", lines.collect::<String>(), beyond.len());
    assert!(shares.iter().all(|(_, percent, Share(hits, all))| 100 * hits >= percent * all && *all > 0), "{figures}");
    figures
}

#[test]
#[ignore = "needs the corpus"]
fn generate_finds_the_script_of_the_standard_library() {
    assert_snapshot!(
        "standard",
        measure("msl-3.2.3/Modelica", "msl-4.1.0/Modelica", "ConvertModelica_from_3.2.3_to_4.0.0.mos")
    );
}

#[test]
#[ignore = "needs the corpus"]
fn generate_finds_the_script_of_buildings() {
    assert_snapshot!(
        "buildings",
        measure("buildings-8/Buildings", "buildings-9/Buildings", "ConvertBuildings_from_8_to_9.0.0.mos")
    );
}
