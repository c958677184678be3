//! Reads the interface of a class from the class and its base classes.

use std::sync::Arc;

use moconv_parser::{Flags, NamePath, Symbol};
use moconv_resolve::{BaseClass, Class, Db, Element, ElementKind, Resolver, base_classes};
use rustc_hash::FxHashSet;

use crate::default_value::find_default;
use crate::interface::{Interface, Member, MemberKind};

/// The interface of `class`.
///
/// This is not a salsa query. It reads the text of literals, so a query would run again after any edit of the files
/// of the class and of its base classes.
pub fn interface<'db>(db: &'db dyn Db, class: Class<'db>) -> Interface {
    let outline = class.outline(db);
    let mut members = Vec::new();
    let mut protected_components = Vec::new();
    for member in all_members(Resolver::new(db, class.package(db)), class) {
        if !member.is(Flags::PROTECTED) {
            members.push(member);
        } else if member.kind == MemberKind::Component {
            protected_components.push(member);
        }
    }
    Interface {
        path: class.path(db),
        restriction: outline.restriction,
        is_partial: outline.is(Flags::PARTIAL),
        is_complete: base_classes(db, class).is_complete,
        members,
        protected_components,
    }
}

/// Of several declarations with one name, only the first is a member. That is the one that redeclares the others.
fn all_members<'db>(resolver: Resolver<'db>, class: Class<'db>) -> Vec<Member> {
    let db = resolver.db;
    let bases = &base_classes(db, class).classes;
    let mut seen = FxHashSet::default();
    let mut members = Vec::new();
    for (position, base) in bases.iter().enumerate() {
        if !base.class.is_from_source(db) {
            continue;
        }
        let owner = Arc::new(base.class.path(db));
        for element in base.outline.elements.values() {
            if seen.insert(element.name) {
                members.push(member_for_element(resolver, &bases[..=position], element, owner.clone()));
            }
        }
        for name in classes_in_folder(resolver, base) {
            if seen.insert(name) {
                let owner = owner.clone();
                members.push(Member { name, kind: MemberKind::Class, flags: Flags::empty(), owner, default: None });
            }
        }
    }
    members
}

/// `classes` are those that can give the element a value. The last of them declares it.
fn member_for_element<'db>(
    resolver: Resolver<'db>,
    classes: &[BaseClass<'db>],
    element: &Element,
    owner: Arc<NamePath>,
) -> Member {
    let kind = match element.kind {
        ElementKind::Class => MemberKind::Class,
        ElementKind::Component(_) => MemberKind::Component,
        ElementKind::Value => MemberKind::EnumerationLiteral,
    };
    let mut member = Member { name: element.name, kind, flags: element.flags, owner, default: None };
    if member.is(Flags::PARAMETER | Flags::INPUT)
        && let Some(default) = find_default(resolver, classes, element.name)
    {
        member.default = Some(default.value);
        if default.is_final {
            member.flags |= Flags::FINAL;
        }
    }
    member
}

/// The classes of a package that are stored in files of their own.
fn classes_in_folder<'db>(resolver: Resolver<'db>, package: &BaseClass<'db>) -> Vec<Symbol> {
    let class = package.class;
    if class.folder(resolver.db).is_none() {
        return Vec::new();
    }
    let is_own = |name| resolver.member(class.view(), name).found().is_some_and(|member| member.owner == Some(class));
    let mut names = resolver.member_names(class);
    names.retain(|&name| package.outline.find(name).is_none() && is_own(name));
    names
}

#[cfg(test)]
mod tests;
