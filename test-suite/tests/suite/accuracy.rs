//! Measures `script generate` and `script verify` against the scripts that library authors have published.
//! `docs/authors.md` explains the figures.

use std::collections::BTreeMap;
use std::sync::Arc;

use insta::assert_snapshot;
use moconv_driver::LoadedPackage;
use moconv_files::Disk;
use moconv_parser::{NamePath, TextSize};
use moconv_project::Options;
use moconv_resolve::Resolver;
use moconv_rules::{Action, Rule, RuleSet, read_script};

use crate::folders::corpus;
use crate::sandbox::Sandbox;

fn open(path: &str) -> LoadedPackage {
    let library_paths = vec![corpus("msl-3.2.3").into(), corpus("msl-4.1.0").into()];
    LoadedPackage::load(Arc::new(Disk), Options { paths: vec![path.into()], library_paths, ..Options::default() })
        .unwrap()
}

fn declared_classes(library: &LoadedPackage) -> Vec<NamePath> {
    library.map_models(|db, _, classes| classes.iter().map(|class| class.path(db)).collect::<Vec<_>>()).concat()
}

fn has(library: &LoadedPackage, name: &NamePath) -> bool {
    let resolver = Resolver::new(&library.db, library.package(&library.db));
    name.head() == library.name() && resolver.global(name).last().found().is_some()
}

/// The full old name of the class or element that a rule renames. It is `None` for any other rule.
fn renamed_name(rule: &Rule) -> Option<NamePath> {
    match &rule.action {
        Action::Class(_) => Some(rule.class.clone()),
        Action::Element { old, new } if old.names.len() == 1 && new.names.len() == 1 && old.names != new.names => {
            Some(rule.class.join(&old.names))
        }
        _ => None,
    }
}

/// What the rules convert the full name of a class or an element to.
fn convert(rules: &RuleSet, name: &NamePath) -> NamePath {
    match rules.element_target(name.parent(), name.leaf()) {
        Some(element) => rules.forward(name.parent()).join(element),
        None => rules.forward(name),
    }
}

/// Two versions of a library, with the published and the generated script between them.
struct Comparison {
    old: LoadedPackage,
    new: LoadedPackage,
    published: RuleSet,
    generated: RuleSet,
}

impl Comparison {
    /// `old` and `new` are folders of the corpus, and `script` is the file name of the published script.
    fn new(old: &str, new: &str, script: &str) -> Self {
        let old = corpus(old);
        let new = corpus(new);
        let published = std::fs::read_to_string(format!("{new}/Resources/Scripts/Conversion/{script}")).unwrap();
        let libraries = ["-L", &corpus("msl-3.2.3"), "-L", &corpus("msl-4.1.0")];
        let command = ["script", "generate", "--old", &old, "--new", &new];
        let generated = Sandbox::new().run_with(&[&command[..], &libraries[..]].concat()).exits(0).text();
        Self {
            old: open(&old),
            new: open(&new),
            published: read_script(&published),
            generated: read_script(&generated),
        }
    }

    /// Whether the published script converts a name to one that exists.
    fn has_published_target(&self, name: &NamePath) -> bool {
        has(&self.new, &convert(&self.published, name))
    }

    /// Whether the published script changes a name, and both the old and the new name exist.
    fn is_published_rename(&self, name: &NamePath) -> bool {
        convert(&self.published, name) != *name && has(&self.old, name) && self.has_published_target(name)
    }

    /// Whether both scripts convert a name in the same way.
    fn agrees(&self, name: &NamePath) -> bool {
        convert(&self.generated, name) == convert(&self.published, name)
    }
}

/// The lines of a snapshot.
#[derive(Default)]
struct Figures(String);

impl Figures {
    /// Adds how many of the results are true, and asserts that their share is at least `least_percent`.
    fn add(&mut self, label: &str, least_percent: usize, results: &[bool]) {
        let hits = count_true(results);
        self.0 += &format!("{label}: {hits} of {}\n", results.len());
        assert!(!results.is_empty() && 100 * hits >= least_percent * results.len(), "{}", self.0);
    }
}

fn count_true(results: &[bool]) -> usize {
    results.iter().filter(|&&result| result).count()
}

fn measure(comparison: &Comparison) -> String {
    let classes = declared_classes(&comparison.old);
    let mut class_rules = Vec::new();
    let mut element_calls: BTreeMap<TextSize, Vec<bool>> = BTreeMap::new();
    for (rule, call) in comparison.published.rules() {
        let Some(name) = renamed_name(rule).filter(|name| comparison.is_published_rename(name)) else { continue };
        if matches!(rule.action, Action::Class(_)) {
            class_rules.push(comparison.agrees(&name));
        } else if classes.contains(&rule.class) {
            // An element rule for a constant record, or for a class that is only inherited, repeats another rule.
            element_calls.entry(call.start()).or_default().push(comparison.agrees(&name));
        }
    }
    let moved_classes = classes.iter().filter(|name| comparison.is_published_rename(name));
    let class_names: Vec<bool> = moved_classes.map(|name| comparison.agrees(name)).collect();
    // A call for many classes counts as found if it is found for most of them.
    let calls: Vec<bool> = element_calls.values().map(|results| 2 * count_true(results) > results.len()).collect();
    let element_names: Vec<bool> = element_calls.into_values().flatten().collect();

    let mut stated_rules = Vec::new();
    let mut without_reference = 0;
    for name in comparison.generated.rules().filter_map(|(rule, _)| renamed_name(rule)) {
        // Where the published script leads to nothing, it cannot tell right from wrong.
        if comparison.has_published_target(&name) || comparison.agrees(&name) {
            stated_rules.push(comparison.agrees(&name));
        } else {
            without_reference += 1;
        }
    }

    let mut figures = Figures::default();
    figures.add("class moves, by rule", 90, &class_rules);
    figures.add("class moves, by name", 90, &class_names);
    figures.add("element renames, by call", 75, &calls);
    figures.add("element renames, by name", 75, &element_names);
    figures.add("stated rules that agree", 98, &stated_rules);
    format!("{}stated rules that the published script lacks: {without_reference}", figures.0)
}

#[test]
#[ignore = "needs the corpus"]
fn generate_finds_the_script_of_the_standard_library() {
    let script = "ConvertModelica_from_3.2.3_to_4.0.0.mos";
    assert_snapshot!("standard", measure(&Comparison::new("msl-3.2.3/Modelica", "msl-4.1.0/Modelica", script)));
}

#[test]
#[ignore = "needs the corpus"]
fn generate_finds_the_script_of_buildings() {
    let script = "ConvertBuildings_from_8_to_9.0.0.mos";
    assert_snapshot!("buildings", measure(&Comparison::new("buildings-8/Buildings", "buildings-9/Buildings", script)));
}

/// The messages and the help of `script verify` for the standard library, with a script that has these rules.
fn verify_output(rules: &[&Rule]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("s.mos", rules.iter().map(|rule| format!("{rule}\n")).collect::<String>());
    let old = corpus("msl-3.2.3/Modelica");
    let new = corpus("msl-4.1.0/Modelica");
    let arguments = ["script", "verify", "--old", &old, "--new", &new, "--script", "s.mos", "--format", "json"];
    let report = sandbox.run_with(&arguments).json();
    let diagnostics = report["diagnostics"].as_array().unwrap();
    diagnostics.iter().map(|diagnostic| format!("{} {}\n", diagnostic["message"], diagnostic["help"])).collect()
}

/// Whether no other rule of the script does the work of `rule`. `declared` are the classes of the old library.
fn is_needed(script: &RuleSet, declared: &[NamePath], rule: &Rule) -> bool {
    let same_class = script.of_class(&rule.class);
    match &rule.action {
        Action::Class(_) => script.mentioned_members(&rule.class).is_empty() && same_class.len() == 1,
        // A rule for a dotted name, for a constant record or for an inherited class repeats another rule.
        Action::Element { old, .. } => {
            old.names.len() == 1
                && declared.contains(&rule.class)
                && same_class.iter().all(|other| !matches!(other.action, Action::Modifiers(_)))
        }
        _ => false,
    }
}

#[test]
#[ignore = "needs the corpus"]
fn verify_notices_each_rule_that_is_taken_out() {
    let path = corpus("msl-4.1.0/Modelica/Resources/Scripts/Conversion/ConvertModelica_from_3.2.3_to_4.0.0.mos");
    let script = read_script(&std::fs::read_to_string(path).unwrap());
    let declared = declared_classes(&open(&corpus("msl-3.2.3/Modelica")));
    let mut rules: Vec<&Rule> = script.rules().map(|(rule, _)| &**rule).collect();
    rules.retain(|rule| rule.class.head().as_str() == "Modelica");

    // One run for each rule would take long, so every fourth rule is taken out in a single run.
    let before = verify_output(&rules);
    let is_reported_anyway = |rule: &Rule| before.contains(&format!("`{}`", rule.class));
    let candidates = rules.iter().filter(|rule| is_needed(&script, &declared, rule) && !is_reported_anyway(rule));
    let mut removed: Vec<&Rule> = candidates.step_by(4).copied().collect();
    assert!(removed.len() >= 50);
    rules.retain(|rule| !removed.contains(rule));

    let after = verify_output(&rules);
    removed.retain(|rule| !after.contains(rule.class.leaf().as_str()));
    assert!(removed.is_empty(), "not noticed: {removed:?}");
}
