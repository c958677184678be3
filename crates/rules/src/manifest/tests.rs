use insta::assert_snapshot;
use moconv_parser::parse_file;

use super::{Manifest, Source, change_calls};
use crate::script::read_calls;
use crate::value::ParsedText;
use crate::version::Version;

/// The manifest of a package with this annotation. The rules of a `change` are shown below their entry.
fn check(annotation: &str) -> String {
    let text = &format!("package L annotation({annotation}); end L;");
    let file = parse_file(text);
    assert_eq!(file.errors, []);
    let tree = &file.classes[0].tree;
    let manifest = Manifest::read(tree, text);

    let mut lines = vec![format!("version {}", show(&manifest.version))];
    for entry in &manifest.uses {
        lines.push(format!("uses {} {}", entry.library, show(&entry.version)));
    }
    for (version, _) in &manifest.unchanged_from {
        lines.push(format!("no change from {version}"));
    }
    for conversion in &manifest.conversions {
        let from: Vec<&str> = conversion.from.iter().map(Version::as_str).collect();
        lines.push(format!("from {from:?} to {} by {:?}", show(&conversion.to), conversion.source));
        if let Source::Change(position) = conversion.source {
            let set = read_calls(ParsedText { tree, text }, change_calls(tree, position));
            lines.extend(set.rules().map(|(rule, _)| format!("  {rule}")));
            lines.extend(set.errors.iter().map(|error| format!("  error: {}", error.message)));
        }
    }
    for error in &manifest.errors {
        lines.push(format!("error at `{}`: {}", &text[error.range], error.message));
    }
    lines.join("\n")
}

fn show(version: &Option<Version>) -> &str {
    version.as_ref().map_or("(none)", Version::as_str)
}

#[test]
fn every_uses_annotation_counts() {
    assert_snapshot!(check(r#"version="2.0", uses(A(version="1")), uses(B)"#), @"
    version 2.0
    uses A 1
    uses B (none)
    ");
}

#[test]
fn an_entry_may_list_several_versions() {
    let annotation = r#"conversion(noneFromVersion={"3", "4"}, from(version={"1", "2"}, to="3", script="a.mos"))"#;
    assert_snapshot!(check(annotation), @r#"
    version (none)
    no change from 3
    no change from 4
    from ["1", "2"] to 3 by Script("a.mos")
    "#);
}

#[test]
fn a_change_is_an_array_a_call_or_a_list() {
    let annotation = r#"conversion(
        from(version="1", change={convertClass("A", "B"), convertClass("C", "D")}),
        from(version="2", change=convertClass("E", "F")),
        from(version="3", change(convertClass("G", "H"), item=1)))"#;
    assert_snapshot!(check(annotation), @r#"
    version (none)
    from ["1"] to (none) by Change(0)
      convertClass("A", "B")
      convertClass("C", "D")
    from ["2"] to (none) by Change(1)
      convertClass("E", "F")
    from ["3"] to (none) by Change(2)
      convertClass("G", "H")
      error: expected a call of a conversion function
    "#);
}

#[test]
fn entries_of_tools_are_ignored() {
    assert_snapshot!(check(r#"conversion(__Tool_x=1, noneToVersion="1")"#), @"version (none)");
}

#[test]
fn each_malformed_entry_is_reported() {
    let annotation = r#"conversion(
        noneFromVersion=1, from(script="a.mos"), from(version="1", to=2, script="a.mos"), from(version="1"), other)"#;
    assert_snapshot!(check(annotation), @r#"
    version (none)
    error at `noneFromVersion=1`: `noneFromVersion` needs a string
    error at `from(script="a.mos")`: `from` needs a `version`: a string, or an array of strings
    error at `from(version="1", to=2, script="a.mos")`: `to` needs a string
    error at `from(version="1")`: `from` needs a `script` or a `change`
    error at `other`: expected `from(…)` or `noneFromVersion`
    "#);
}
