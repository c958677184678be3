//! A first look at every input file, for what a conversion must know before it can choose its steps: which files are
//! broken, which classes have a `uses` annotation of their own, and which top-level names the code may use.

use std::sync::Arc;

use moconv_files::FileKind;
use moconv_parser::{Node, Symbol, ast, sym};
use moconv_rules::{Use, read_uses};
use moconv_source::{FileId, TextVersion, parse};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::companions::{NamedFile, named_files};
use super::model::{InputFile, Inputs, ProjectId};
use crate::db::{Db, parallel_map};

/// It depends only on the text of the file, so the cache can keep it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileSurvey {
    /// Whether the file cannot be read, has a syntax error, or holds no class.
    pub(crate) is_broken: bool,
    has_uses: bool,
    /// The first identifiers of the names of classes and of all dotted names, one on each line.
    first_names: String,
    pub(super) named_files: Vec<NamedFile>,
}

/// The `uses` annotation of a class that is not the first one of its project.
#[derive(Clone, Debug)]
pub struct InnerUses {
    pub file: FileId,
    /// The position of the class in its file.
    pub class: usize,
    pub uses: Vec<Use>,
}

/// Fills in the survey of each file, and what follows from it for the projects. `known` gives the survey of a file that
/// has not changed since an earlier run.
pub fn survey_inputs(
    db: &dyn Db,
    inputs: &mut Inputs,
    known: impl Fn(&InputFile) -> Option<Arc<FileSurvey>> + Send + Sync,
) {
    let surveys = parallel_map(db, &inputs.files, |db, file| match file.kind {
        FileKind::Model => Some(known(file).unwrap_or_else(|| Arc::new(survey(db, file.file)))),
        FileKind::Encrypted => Some(Arc::new(FileSurvey { is_broken: true, ..FileSurvey::default() })),
        FileKind::Script | FileKind::Companion(_) => None,
    });
    for (file, survey) in inputs.files.iter_mut().zip(surveys) {
        file.survey = survey;
    }

    let mut names: FxHashSet<(ProjectId, &str)> = FxHashSet::default();
    let mut with_uses: Vec<(ProjectId, FileId)> = Vec::new();
    for file in &inputs.files {
        let (Some(project), Some(survey)) = (file.project, &file.survey) else { continue };
        names.extend(survey.first_names.lines().map(|name| (project, name)));
        // If only a part of a package is given, the packages around that part are no inputs.
        if inputs.projects[project].is_partial {
            with_uses.extend(file.enclosing.iter().map(|package| (project, package.file)));
        }
        if survey.has_uses {
            with_uses.push((project, file.file));
        }
    }
    for (project, name) in names {
        inputs.projects[project].first_names.insert(Symbol::new(name));
    }
    let mut seen = FxHashSet::default();
    for (project, file) in with_uses.into_iter().filter(|&pair| seen.insert(pair)) {
        let project = &mut inputs.projects[project];
        let skipped = usize::from(file == project.file);
        project.inner_uses.extend(uses_in(db, file).filter(|inner| inner.class >= skipped));
    }
}

fn uses_in(db: &dyn Db, file: FileId) -> impl Iterator<Item = InnerUses> {
    let text = db.files().text(db, file, TextVersion::STORED);
    let classes = parse(db, text).classes.iter().enumerate();
    let all = classes.map(move |(class, it)| InnerUses { file, class, uses: read_uses(&it.tree, text.source(db)) });
    all.filter(|inner| !inner.uses.is_empty())
}

fn survey(db: &dyn Db, file: FileId) -> FileSurvey {
    let text = db.files().text(db, file, TextVersion::STORED);
    let parsed = parse(db, text);
    let is_broken = parsed.classes.is_empty() || !parsed.errors.is_empty();
    let mut survey = FileSurvey { is_broken, named_files: named_files(db, text), ..Default::default() };
    let mut seen = FxHashSet::default();
    for class in parsed.classes.iter().filter_map(|class| class.tree.class()) {
        survey.has_uses |= class.annotation_entries_named(sym::uses).next().is_some();
        for name in class.node().subtree().filter_map(possible_top_level_name) {
            if seen.insert(name.head()) {
                survey.first_names += name.head().as_str();
                survey.first_names.push('\n');
            }
        }
    }
    survey
}

/// A single identifier can be a top-level class only where a class is expected.
fn possible_top_level_name(node: Node<'_>) -> Option<ast::Name<'_>> {
    if let Some(name) = node.cast::<ast::Name<'_>>() {
        return if name.is_single_ident() { None } else { Some(name) };
    }
    let names_a_class = node.cast::<ast::ComponentClause<'_>>().is_some()
        || node.cast::<ast::Call<'_>>().is_some()
        || node.cast::<ast::Extends<'_>>().is_some()
        || node.cast::<ast::Constraint<'_>>().is_some()
        || node.cast::<ast::Import<'_>>().is_some()
        || node.cast::<ast::Class<'_>>().is_some();
    if names_a_class { node.find() } else { None }
}
