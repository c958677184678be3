//! A package index with its archives, served to a sandbox. It is laid out like OpenModelica's, and has the stand-ins
//! for the standard library from `fixtures/libraries`.

use serde_json::{Value, json};

use crate::http_server::{Reply, Server};
use crate::sandbox::{Output, Sandbox, Tree, model};
use crate::zips::{library_files, zipped};

pub(crate) const INDEX: &str = "/index/v1/index.json";
/// The paths of the archives of the standard library.
pub(crate) const MSL_2: &str = "/archive/2.2.2.zip";
pub(crate) const MSL_3: &str = "/archive/3.2.3.zip";
pub(crate) const MSL_4: &str = "/archive/4.1.0.zip";
pub(crate) const TOP_FOLDER: &str = "ModelicaStandardLibrary-0123abc/";
pub(crate) const STORE: &str = "../data/moconv/libraries-1";

const MSL_2_PACKAGE: &str = r#"package Modelica
  package SIunits type CelsiusTemperature = Real; end SIunits;
  annotation(version="2.2.2");
end Modelica;
"#;

pub(crate) struct Site {
    pub(crate) sandbox: Sandbox,
    pub(crate) server: Server,
    pub(crate) index: Value,
}

impl Site {
    /// The sandbox has an empty home folder, and the model `M.mo`, which is written for the MSL 3.2.3.
    pub(crate) fn new() -> Self {
        Self::on(Server::start())
    }

    pub(crate) fn on(server: Server) -> Self {
        let mut sandbox = Sandbox::new();
        sandbox.variables.push(("MOCONV_INDEX", server.url(INDEX)));
        sandbox.write("M.mo", model("  Modelica.SIunits.Conversions.NonSIunits.Temperature_degC T = 20;"));
        let mut site = Self { sandbox, server, index: json!({"mirrors": [], "libs": {}}) };

        let oldest = Tree::from([("Modelica/package.mo".to_owned(), MSL_2_PACKAGE.into())]);
        site.server.serve(MSL_2, [Reply::Chunked(zipped(TOP_FOLDER, &oldest))]);
        site.server.serve(MSL_3, [Reply::Chunked(zipped(TOP_FOLDER, &library_files("msl-3.2.3")))]);
        site.server.serve(MSL_4, [Reply::Chunked(msl_4_archive())]);
        let uses = json!({"Complex": "4.1.0", "ModelicaServices": "4.1.0"});
        let newest = json!({"convertFromVersion": ["3.2.2", "3.2.3"], "provides": ["4.0.0"], "uses": uses});
        let middle = json!({"convertFromVersion": ["2.2.2"], "provides": ["3.0.0", "3.2.2"]});
        site.list("Modelica 2.2.2+maint.om", MSL_2, "Modelica", json!({}));
        site.list("Modelica 3.2.3+maint.om", MSL_3, "Modelica", middle);
        site.list("Modelica 4.1.0+maint.om", MSL_4, "Modelica", newest);
        site.list("Modelica master", "/archive/master.zip", "Modelica", json!({"version": "4.2.0-dev"}));
        site.list("Complex 4.1.0+maint.om", MSL_4, "Complex.mo", json!({}));
        site.list("ModelicaServices 4.1.0+maint.om", MSL_4, "ModelicaServices.mo", json!({}));
        site.list("ModelicaTest 4.1.0+maint.om", MSL_4, "ModelicaTest", json!({}));
        site.list("ObsoleteModelica3 3.2.3+maint.om", MSL_3, "ObsoleteModelica3.mo", json!({}));
        site.list("ObsoleteModelica4 4.1.0+maint.om", MSL_4, "ObsoleteModelica4.mo", json!({}));
        site
    }

    /// Adds an entry to the index. `title` is the name and the key, and `more` has further fields.
    pub(crate) fn list(&mut self, title: &str, archive: &str, path: &str, more: Value) {
        let (name, key) = title.split_once(' ').unwrap();
        let url = self.server.url(archive);
        let mut entry = json!({"version": key, "path": path, "zipfile": url, "support": "support", "sha": "0123abc"});
        entry.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
        self.index["libs"][name]["versions"][key] = entry;
        self.publish();
    }

    /// Adds a library that is alone in its archive. It has these files below the top folder.
    pub(crate) fn add(&mut self, title: &str, path: &str, files: &[(&str, &str)], more: Value) {
        let archive = format!("/archive/{}.zip", title.replace(' ', "-"));
        let files = files.iter().map(|(path, text)| (path.to_string(), text.as_bytes().to_vec())).collect();
        self.server.serve(&archive, [Reply::Body(zipped("repository-0123abc/", &files))]);
        self.list(title, &archive, path, more);
    }

    pub(crate) fn publish(&self) {
        self.server.serve(INDEX, [Reply::Body(self.index.to_string().into_bytes())]);
    }

    pub(crate) fn run(&self, arguments: &str) -> Output {
        self.sandbox.run(arguments)
    }

    /// What `moconv fetch` lists, without the builds.
    pub(crate) fn fetched(&self) -> Vec<String> {
        let listed = self.run("fetch --format json").exits(0).json();
        let title = |it: &Value| format!("{} {}", it["name"].as_str().unwrap(), it["version"].as_str().unwrap());
        listed["libraries"].as_array().unwrap().iter().map(|it| title(it).replace("+maint.om", "")).collect()
    }

    /// The names in the folder of the fetched libraries, apart from its lock and its copy of the index.
    pub(crate) fn stored(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.sandbox.work.join(STORE)).into_iter().flatten();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        names.filter(|name| name != ".lock" && !name.starts_with(".index-")).collect()
    }

    #[track_caller]
    pub(crate) fn assert_converts(&self) -> Output {
        let output = self.run("convert M.mo --fetch").exits(0);
        let text = self.sandbox.read("M.mo");
        assert!(text.contains("Modelica.Units.NonSI.Temperature_degC T") && text.contains("4.1.0\""), "{text}");
        output
    }

    /// Asserts that `--fetch` fails for this reason, changes no model, and keeps nothing.
    #[track_caller]
    pub(crate) fn assert_fails(&self, code: &str, facts: &[&str]) {
        let before = self.sandbox.tree();
        self.run("convert M.mo --fetch").exits(2).reports(code, facts);
        assert_eq!(self.sandbox.tree(), before);
        assert_eq!(self.stored(), [""; 0]);
    }
}

pub(crate) fn msl_4_archive() -> Vec<u8> {
    zipped(TOP_FOLDER, &library_files("msl-4.1.0"))
}
