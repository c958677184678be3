//! Lists the classes, components and modifiers that can be written at the cursor.

use moconv_parser::{Flags, NamePath, Restriction, Symbol, TextRange, TextSize, Tree, ast, sym};
use moconv_resolve::{Class, FoundVia, Member, Resolver, Target, View};

use crate::cursor::{Context, Cursor, Name};
use crate::declaration::Kind;
use crate::description::{Description, describe, describe_unread};
use crate::model_file::ModelFile;
use crate::occurrences::{Denoted, Occurrence, Purpose};

pub struct Completions {
    /// The part of the identifier that has been typed.
    pub typed: TextRange,
    /// The most likely ones come first.
    pub items: Vec<Completion>,
}

pub struct Completion {
    pub name: Symbol,
    pub description: Description,
}

impl<'db> ModelFile<'db> {
    pub fn completions(&self, offset: TextSize) -> Option<Completions> {
        let (class, tree, cursor) = self.cursor_at(offset)?;
        let resolver = self.resolver(class);
        let qualifier = &cursor.qualifier;
        let mut items = Vec::new();
        match &cursor.context {
            Context::NewName => return None,
            Context::Modifier { is_of_base, inside, entry, .. } => {
                let sees_protected = *is_of_base && inside.is_empty() && qualifier.path.is_empty();
                let hidden = if sees_protected { Flags::FINAL } else { Flags::FINAL | Flags::PROTECTED };
                items = members(resolver, self.modified(class, &cursor)?, |member, name| {
                    let flags = member.flags(self.db);
                    !flags.intersects(hidden)
                        && can_be_modified(resolver, member, name)
                        && entry.admits(member.class().is_some(), flags)
                });
                items.sort_by_key(|item| item.description.kind != Kind::Parameter);
            }
            _ if !qualifier.path.is_empty() => {
                let outer = self.qualified(class, &cursor)?;
                items = members(resolver, resolver.view_of(outer).found()?, |member, name| {
                    can_follow(resolver, outer, member, name)
                });
            }
            Context::Argument { callee } => {
                items.extend(inputs(resolver, class, callee).unwrap_or_default());
                let visible = self.visible(class, tree, &cursor);
                items.extend(
                    visible
                        .into_iter()
                        .filter(|it| items.iter().all(|input| input.name != it.name))
                        .collect::<Vec<_>>(),
                );
            }
            Context::Any | Context::Class | Context::Import => items = self.visible(class, tree, &cursor),
        }
        if matches!(cursor.context, Context::Class) {
            items.retain(|item| item.description.kind.is_class());
        }
        Some(Completions { typed: TextRange::new(cursor.word.start(), offset), items })
    }

    /// What an identifier denotes that has no node, because its line does not parse.
    pub(crate) fn occurrence_in_broken_code(&self, offset: TextSize) -> Option<Occurrence<'db>> {
        let (class, tree, cursor) = self.cursor_at(offset)?;
        if cursor.word.is_empty() || !tree.root().is(Flags::HAS_ERROR) {
            return None;
        }
        let resolver = self.resolver(class);
        let name = Symbol::of_identifier(&self.source()[cursor.word]);
        let member = match cursor.context {
            Context::NewName => return None,
            Context::Modifier { .. } => resolver.member(self.modified(class, &cursor)?, name),
            _ => resolver.resolve(class.scope(), &cursor.qualifier.path.child(name), is_global(&cursor)).last(),
        };
        Some(Occurrence { range: cursor.word, name, denotes: Denoted::Member(member.found()?), purpose: Purpose::Use })
    }

    /// For the `k` in `a.b.k`, the class that has the component `a`, and the name `a.b`.
    pub(crate) fn path_through_components(&self, offset: TextSize) -> Option<(View<'db>, NamePath)> {
        let (class, _, cursor) =
            self.cursor_at(offset).filter(|(.., it)| !matches!(it.context, Context::Modifier { .. }))?;
        let first = self.resolver(class).resolve(class.scope(), cursor.qualifier.path.get(..1)?, is_global(&cursor));
        let Target::Component(scope, ..) = first.last().found()?.target else { return None };
        Some((scope.this, cursor.qualifier.path))
    }

    fn cursor_at(&self, offset: TextSize) -> Option<(Class<'db>, &'db Tree, Cursor)> {
        let (class, tree) = self.class_at(offset)?;
        let start = Some(tree.range(tree.root().id()).start()).filter(|&start| start <= offset).unwrap_or_default();
        Some((class, tree, Cursor::read(self.source(), start, offset)?))
    }

    /// What the qualifier denotes.
    fn qualified(&self, class: Class<'db>, cursor: &Cursor) -> Option<Member<'db>> {
        self.resolver(class).resolve(class.scope(), &cursor.qualifier.path, is_global(cursor)).last().found()
    }

    /// The class in which the modifier at the cursor is looked up.
    fn modified(&self, class: Class<'db>, cursor: &Cursor) -> Option<View<'db>> {
        let Context::Modifier { class: modified, inside, .. } = &cursor.context else { return None };
        let resolver = self.resolver(class);
        let top = resolver.resolve(class.scope(), &modified.path, modified.is_global).class().found()?.view();
        let mut elements = inside.iter().chain(cursor.qualifier.path.iter());
        elements.try_fold(top, |view, &name| resolver.member(view, name).and_then(|it| resolver.view_of(it)).found())
    }

    /// What a name can start with. The nearer a thing is declared, the earlier it comes.
    fn visible(&self, class: Class<'db>, tree: &'db Tree, cursor: &Cursor) -> Vec<Completion> {
        let (db, resolver) = (self.db, self.resolver(class));
        let mut ranked = Vec::new();
        for name in resolver.names_in_scope(class) {
            let resolved = resolver.resolve(class.scope(), &[name], is_global(cursor));
            let Some(member) = resolved.last().found() else { continue };
            let rank = match resolved.found_via {
                FoundVia::Element(holder) if holder == class => 1,
                FoundVia::Predefined if is_global(cursor) => continue,
                FoundVia::Predefined => 4,
                FoundVia::TopLevel => 3,
                // Of an enclosing class, only classes and constants can be used.
                _ if matches!(member.target, Target::Component(..)) && !member.flags(db).contains(Flags::CONSTANT) => {
                    continue;
                }
                _ => 2,
            };
            // There may be hundreds of installed libraries, each with a large top file.
            let library =
                member.class().filter(|it| resolved.found_via == FoundVia::TopLevel && it.package(db).is_library(db));
            let description =
                library.map_or_else(|| describe_item(resolver, member, name), |it| describe_unread(db, it));
            ranked.push((rank, Completion { name, description }));
        }
        let loops =
            tree.root().descendants::<ast::ForLoop<'_>>().filter(|it| tree.range(it.id()).contains_range(cursor.word));
        for name in loops.flat_map(|it| it.node().find_all()).map(ast::ForIndex::name) {
            ranked
                .push((0, Completion { name, description: Description::plain(Kind::Variable, format!("for {name}")) }));
        }
        ranked.sort_by_key(|&(rank, _)| rank);
        ranked.into_iter().map(|(_, item)| item).collect()
    }
}

/// To describe a component takes a search through its class. For all of a generated model, that would take too long.
fn describe_item<'db>(resolver: Resolver<'db>, member: Member<'db>, name: Symbol) -> Description {
    const MAX_DESCRIBED_ELEMENTS: usize = 1000;
    match member.target {
        Target::Component(scope, ..) if scope.class.outline(resolver.db).elements.len() > MAX_DESCRIBED_ELEMENTS => {
            Description::plain(Kind::of_component(member.flags(resolver.db)), name.to_string())
        }
        _ => describe(resolver, member, name),
    }
}

fn is_global(cursor: &Cursor) -> bool {
    cursor.qualifier.is_global || matches!(cursor.context, Context::Import)
}

fn members<'db>(
    resolver: Resolver<'db>,
    view: View<'db>,
    wanted: impl Fn(Member<'db>, Symbol) -> bool,
) -> Vec<Completion> {
    let item = |name| {
        let member = resolver.member(view, name).found().filter(|&member| wanted(member, name))?;
        Some(Completion { name, description: describe_item(resolver, member, name) })
    };
    resolver.member_names(view.class).into_iter().filter_map(item).collect()
}

/// Whether `member` is an attribute such as `start`, and no literal of an enumeration.
fn is_attribute<'db>(resolver: Resolver<'db>, member: Member<'db>, name: Symbol) -> bool {
    match member.owner.and_then(|owner| owner.predefined_name(resolver.db)) {
        Some(sym::StateSelect | sym::AssertionLevel) => {
            matches!(name.as_str(), "quantity" | "min" | "max" | "start" | "fixed")
        }
        predefined => predefined.is_some(),
    }
}

fn can_be_modified<'db>(resolver: Resolver<'db>, member: Member<'db>, name: Symbol) -> bool {
    match member.target {
        Target::Class(_) => member.flags(resolver.db).contains(Flags::REPLACEABLE),
        Target::Component(..) => true,
        Target::Value => is_attribute(resolver, member, name),
    }
}

/// Whether `outer.member` is a name that a model can use.
fn can_follow<'db>(resolver: Resolver<'db>, outer: Member<'db>, member: Member<'db>, name: Symbol) -> bool {
    let flags = member.flags(resolver.db);
    let fits = match (outer.class(), member.target) {
        (Some(_), Target::Class(_)) => true,
        (Some(_), Target::Component(..)) => flags.contains(Flags::CONSTANT),
        (Some(_), Target::Value) => !is_attribute(resolver, member, name),
        (None, Target::Class(class)) => class.outline(resolver.db).restriction == Restriction::Function,
        (None, Target::Component(..)) => true,
        (None, Target::Value) => false,
    };
    fits && !flags.contains(Flags::PROTECTED)
}

/// The named arguments of a function, or of the constructor of a record.
fn inputs<'db>(resolver: Resolver<'db>, class: Class<'db>, callee: &Name) -> Option<Vec<Completion>> {
    let callee = resolver.resolve(class.scope(), &callee.path, callee.is_global).class().found()?;
    let is_record = callee.outline(resolver.db).restriction == Restriction::Record;
    Some(members(resolver, callee.view(), |member, _| {
        let flags = member.flags(resolver.db);
        let is_input = is_record || flags.contains(Flags::INPUT);
        matches!(member.target, Target::Component(..)) && is_input && !flags.intersects(Flags::PROTECTED | Flags::FINAL)
    }))
}
