//! `--fetch` for a library of which each version has only the script from the one before.

use serde_json::json;

use crate::package_index::Site;

/// Adds a version of `Lib`. The index lists its steps only if `is_listed`.
fn add(site: &mut Site, version: &str, classes: &str, step: Option<(&str, &str, &str)>, is_listed: bool) {
    let mut conversion = String::new();
    let mut listed = json!({});
    if let Some((from, to, rule)) = step {
        let unchanged = if to == version { String::new() } else { format!("noneFromVersion=\"{to}\", ") };
        conversion = format!(", conversion({unchanged}from(version=\"{from}\", to=\"{to}\", change={{{rule}}}))");
        if is_listed {
            listed = json!({"convertFromVersion": [from], "provides": if to == version { vec![] } else { vec![to] }});
        }
    }
    let pump = "model Pump parameter Real head; end Pump;";
    let text = format!("package Lib {pump} {classes} annotation(version=\"{version}\"{conversion}); end Lib;");
    site.add(&format!("Lib {version}"), "Lib.mo", &[("Lib.mo", &text)], listed);
}

const TIMES_TEN: &str = r#"convertModifiers("Lib.Pump", {"head"}, {"head=%head%*10"}, true)"#;

/// Version 2 multiplies `head`, version 3 renames `A` to `B`, and version 4 renames that to `C`.
fn chain(is_listed: bool) -> Site {
    let mut site = Site::new();
    add(&mut site, "1", "model A end A;", None, is_listed);
    add(&mut site, "2", "model A end A;", Some(("1", "2", TIMES_TEN)), is_listed);
    add(&mut site, "3", "model B end B;", Some(("2", "3", r#"convertClass("Lib.A", "Lib.B")"#)), is_listed);
    add(&mut site, "4", "model C end C;", Some(("3", "4", r#"convertClass("Lib.B", "Lib.C")"#)), is_listed);
    site
}

fn write_model(site: &Site, class: &str, uses: &str) {
    site.sandbox.write("M.mo", format!("model M Lib.Pump p(head=4); {class} x; annotation({uses}); end M;"));
}

#[test]
fn the_whole_chain_is_found_whether_or_not_the_index_lists_it() {
    for is_listed in [true, false] {
        let site = chain(is_listed);
        write_model(&site, "Lib.A", "uses(Lib(version=\"1\"))");
        site.run("convert M.mo --fetch").exits(0);
        assert!(site.sandbox.read("M.mo").contains("p(head=40); Lib.C x;"));
    }
}

#[test]
fn code_without_uses_is_not_converted_past_a_script_that_it_may_need() {
    let site = chain(true);
    write_model(&site, "Lib.A", "");
    site.run("convert M.mo --fetch").exits(2).reports("no-version", &["Lib 1 or 2"]);
}

#[test]
fn the_search_for_older_scripts_ends_at_one_whose_new_names_the_code_has() {
    let site = chain(true);
    write_model(&site, "Lib.B", "");
    site.run("convert M.mo --fetch").exits(0);
    assert!(site.sandbox.read("M.mo").contains("p(head=4); Lib.C x;"));
    assert!(!site.fetched().contains(&"Lib 1".to_owned()));
}

#[test]
fn a_script_that_only_a_later_minor_version_has_is_found() {
    for is_listed in [true, false] {
        let mut site = Site::new();
        add(&mut site, "1", "model A end A;", None, true);
        add(&mut site, "2.0", "model A end A;", None, true);
        add(&mut site, "2.1", "model A end A;", Some(("1", "2.0", TIMES_TEN)), is_listed);
        let from = if is_listed { "2.0" } else { "2.1" };
        add(&mut site, "3", "model B end B;", Some((from, "3", r#"convertClass("Lib.A", "Lib.B")"#)), true);
        write_model(&site, "Lib.A", "uses(Lib(version=\"1\"))");
        site.run("convert M.mo --fetch").exits(0);
        assert!(site.sandbox.read("M.mo").contains("p(head=40); Lib.B x;"));
    }
}

#[test]
fn a_library_that_is_written_for_an_old_version_is_reported() {
    let mut site = chain(true);
    let other = "package Other model X Lib.A a; end X; annotation(version=\"1\", uses(Lib(version=\"1\"))); end Other;";
    site.add("Other 1", "Other.mo", &[("Other.mo", other)], json!({}));
    write_model(&site, "Other.X", "uses(Lib(version=\"3\"), Other(version=\"1\"))");
    site.run("convert M.mo --fetch").reports("old-dependency", &["Other"]);
}
