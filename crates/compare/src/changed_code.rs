//! Collects the code that differs between two versions of a class, by the class in which it is written.

use moconv_parser::{Flags, NamePath};
use moconv_resolve::{Class, base_classes};

use crate::evaluate::Evaluator;
use crate::instance::InstanceId;
use crate::spelling::on_one_line;
use crate::versions::Versions;

/// The code of one class that the other version does not have.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ChangedCode {
    /// The full name of the class, or of the constant.
    pub name: NamePath,
    pub old_name: NamePath,
    pub kind: CodeKind,
    /// Each entry is an equation, a statement or a modifier. It may have several lines.
    pub old: Vec<String>,
    pub new: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CodeKind {
    Equations,
    Constant,
    /// The order of the literals of an enumeration.
    Literals,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Version {
    Old,
    New,
}

pub(crate) struct Changes<'a, 'db> {
    versions: &'a Versions<'db>,
    old: Class<'db>,
    new: Class<'db>,
    changes: Vec<ChangedCode>,
}

impl<'a, 'db> Changes<'a, 'db> {
    pub(crate) fn new(versions: &'a Versions<'db>, old: Class<'db>, new: Class<'db>) -> Self {
        Self { versions, old, new, changes: Vec::new() }
    }

    /// Adds code that is written in `owner`. A base class that only one version has counts as the class itself.
    pub(crate) fn add(&mut self, version: Version, owner: Class<'db>, code: String) {
        let change = self.entry_for(version, owner);
        add_once(if version == Version::Old { &mut change.old } else { &mut change.new }, code);
    }

    /// Adds the old and the new form of something that the new version has in `owner`.
    pub(crate) fn add_both(&mut self, owner: Class<'db>, old: String, new: String) {
        let change = self.entry_for(Version::New, owner);
        add_once(&mut change.old, old);
        add_once(&mut change.new, new);
    }

    fn entry_for(&mut self, version: Version, owner: Class<'db>) -> &mut ChangedCode {
        let (old_db, new_db) = (self.versions.old_db, self.versions.new.db);
        let new_bases: Vec<NamePath> =
            base_classes(new_db, self.new).inherited().iter().map(|it| it.class.path(new_db)).collect();
        let old_bases = base_classes(old_db, self.old).inherited().iter().map(|base| base.class.path(old_db));
        let bases = old_bases.map(|old| (self.versions.renames.class(&old), old));
        let is_owner = |(new, old): &(NamePath, NamePath)| match version {
            Version::Old => *old == owner.path(old_db),
            Version::New => *new == owner.path(new_db),
        };
        let base = bases.filter(|(new, _)| new_bases.contains(new)).find(is_owner);
        let (name, old_name) = base.unwrap_or_else(|| (self.new.path(new_db), self.old.path(old_db)));
        let position = self.changes.iter().position(|change| change.name == name).unwrap_or_else(|| {
            let is_enumeration = self.new.outline(new_db).is(Flags::ENUMERATION);
            let kind = if is_enumeration { CodeKind::Literals } else { CodeKind::Equations };
            self.changes.push(ChangedCode { name, old_name, kind, old: Vec::new(), new: Vec::new() });
            self.changes.len() - 1
        });
        &mut self.changes[position]
    }

    /// Adds the modifier that gives an instance its value, if there is one.
    pub(crate) fn add_binding(&mut self, version: Version, evaluator: &mut Evaluator<'_, 'db>, id: InstanceId<'db>) {
        let Some((layer, value)) = evaluator.instances.binding_or_start(id) else { return };
        let instances = &evaluator.instances;
        // A value that comes from the class of a component counts for the class that has the component.
        let member = instances.with_parents(id).find(|&it| instances[it].parent == Some(instances.root));
        let owner = member.filter(|_| layer.place.instance != instances.root).and_then(|it| instances[it].owner);
        let code = on_one_line(layer.place.text(evaluator.db, value.node()));
        self.add(version, owner.unwrap_or(layer.place.class), format!("{} = {code};", instances.own_path(id)));
    }

    /// Adds a constant. If the class reads another constant than before, and none has changed, the class has.
    pub(crate) fn add_constant(&mut self, mut change: ChangedCode) {
        if self.versions.renames.class(&change.old_name) != change.name
            && self.versions.new.in_libraries(&self.versions.renames.class(&change.old_name)).last().found().is_some()
        {
            let own = self.entry_for(Version::New, self.new);
            own.old.append(&mut change.old);
            own.new.append(&mut change.new);
        } else if self.changes.iter().all(|known| known.name != change.name) {
            self.changes.push(change);
        }
    }

    pub(crate) fn finish(self) -> Vec<ChangedCode> {
        self.changes
    }
}

fn add_once(list: &mut Vec<String>, code: String) {
    if !list.contains(&code) {
        list.push(code);
    }
}
