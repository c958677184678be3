//! The components of a class whose parameters a model can set, as `k` in `Rig rig(pump(k=2))`.
//!
//! A changed default of such a component is a changed default of the class around it.

use moconv_parser::{Flags, NamePath, Restriction, Symbol};
use moconv_resolve::{Class, ElementKind, Resolver};

use crate::components::modified_paths;
use crate::declared::as_declared;
use crate::defaults::ChangedDefault;
use crate::evaluate::Open;
use crate::pair::{Both, ClassPair};
use crate::relevance::is_for_animation;
use crate::versions::Versions;

/// A default that lies deeper in components than this counts among the equations of the class around it.
pub const MAX_PART_DEPTH: usize = 3;

pub struct OpenPart<'db> {
    pub old_class: Class<'db>,
    pub new_class: Class<'db>,
    pub modifiers: PartModifiers,
}

/// The names of a component, and what the class around it sets in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PartModifiers {
    old_name: Symbol,
    new_name: NamePath,
    old: Vec<NamePath>,
    new: Vec<NamePath>,
}

impl PartModifiers {
    /// A default of the component as one of the class around it. `None` if that class sets the element.
    pub fn lift(&self, default: &ChangedDefault) -> Option<ChangedDefault> {
        let is_set = |path: &NamePath, set: &[NamePath]| set.iter().any(|set| path.starts_with(set));
        (!is_set(&default.old_path, &self.old) && !is_set(&default.new_path, &self.new)).then(|| ChangedDefault {
            old_path: NamePath::from(self.old_name).join(&default.old_path),
            new_path: self.new_name.join(&default.new_path),
            kept: default.kept.as_ref().map(|value| value.inside(&self.new_name)),
            depth: default.depth + 1,
            ..default.clone()
        })
    }
}

pub fn open_parts<'db>(versions: &Versions<'db>, old: Class<'db>, new: Class<'db>) -> Vec<OpenPart<'db>> {
    let mut pair = ClassPair::new(versions, old, new, Open::Everything);
    let roots = pair.roots();
    let elements = versions.elements(old, new);
    let part = |element: &crate::versions::ElementPair| {
        let both =
            pair.descendants(roots, &[element.old], &element.new.name).filter(|&it| is_open_part(&mut pair, it))?;
        let (old, new) = (modified_paths(&mut pair.old, both.old), modified_paths(&mut pair.new, both.new));
        Some(OpenPart {
            old_class: as_declared(pair.old.db, pair.old.instances[both.old].view?.class)?,
            new_class: as_declared(pair.new.db, pair.new.instances[both.new].view?.class)?,
            modifiers: PartModifiers { old_name: element.old, new_name: element.new.name.clone(), old, new },
        })
    };
    elements.iter().filter_map(part).collect()
}

/// Whether a component is a single model or block that a modifier can reach in both versions.
pub(crate) fn is_open_part<'db>(pair: &mut ClassPair<'_, 'db>, component: Both<'db>) -> bool {
    let instances = &mut pair.new.instances;
    let (name, owner) = (instances[component.new].name, instances[component.new].owner);
    let outline = owner.map(|owner| owner.outline(instances.db));
    let element = outline.and_then(|outline| Some(&outline.elements[outline.find(name)?]));
    let Some((owner, ElementKind::Component(declared))) = owner.zip(element.map(|it| &it.kind)) else { return false };
    // The class of such a component, and the modifiers that come with it, depend on the instance.
    let local_class = Resolver::new(instances.db, owner.package(instances.db))
        .member(owner.view(), declared.type_name.path.head())
        .found();
    !declared.is_array
        && !local_class.is_some_and(|it| it.flags(instances.db).contains(Flags::REPLACEABLE))
        && !instances[component.new].flags.intersects(Flags::OUTER | Flags::PARAMETER | Flags::CONSTANT)
        && matches!(instances.restriction(component.new), Restriction::Model | Restriction::Block | Restriction::Class)
        && !instances.is_final(component.new)
        && !pair.old.instances.is_final(component.old)
        && !is_for_animation(&pair.new, component.new)
}
