//! Reads one class into the inventory.

use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use moconv_lexer::{TokenKind, compact, significant_tokens};
use moconv_parser::{Flags, Kind, NamePath, Node, Restriction, Symbol, Tree, sym};
use moconv_resolve::{
    Class, Db, Definition, ElementKind, Modification, Modified, Reference, Resolver, Role, Target, Visitor, Written,
    base_classes, walk,
};
use moconv_source::{ClassDef, class_tree};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::inventory::{ClassInfo, Declaration, Described, Features, MemberInfo, MemberKind, Value};

/// By the convention of Modelica libraries, packages with these names hold nothing to build on.
const ILLUSTRATIONS: &[&str] = &["Examples", "Example", "Validation", "UsersGuide", "Tests", "Test"];

/// The same in every run, which a [`Symbol`]'s number is not.
fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn features(hashes: impl Iterator<Item = u64>) -> Features {
    let mut features: Features = hashes.collect();
    features.sort_unstable();
    features.dedup();
    features
}

pub fn describe<'db>(db: &'db dyn Db, class: Class<'db>) -> Option<Described> {
    let (definition, root) = class.node(db)?;
    let (tree, text, resolver) = (class_tree(db, definition)?, definition.text(db), Resolver::new(db, class.root(db)));
    let reader = Reader { resolver, class, root, tree, source: text.source(db) };
    let mut uses = Uses { db, root, found: Vec::new(), counts: FxHashMap::default() };
    walk(resolver, class, &mut uses);
    let has = |name: &str| root.annotations().any(|entry| entry.name().as_str() == name);
    let names = root.children_of(Kind::Extends).chain([root]).filter_map(|holder| holder.child(Kind::Name));
    let (mut protected, members): (Vec<_>, _) =
        reader.members().into_iter().partition(|it| it.flags.contains(Flags::PROTECTED));
    protected.retain(|member| member.kind == MemberKind::Component);
    let info = ClassInfo {
        path: class.path(db),
        file: text.path(db).clone(),
        range: tree.range(root.child(Kind::Ident)?.id()),
        restriction: class.outline(db).restriction,
        is_protected: root.is(Flags::PROTECTED),
        is_partial: root.is(Flags::PARTIAL),
        is_illustration: ILLUSTRATIONS.contains(&root.name().as_str())
            || has("experiment")
            || has("DocumentationClass"),
        description: reader.description(root),
        bases: names.filter_map(|name| reader.class_named(name)).map(|base| base.path(db)).collect(),
        recommended: reader.recommended(),
        is_alias: root.is(Flags::SHORT) && root.child(Kind::Name).is_some() && root.child(Kind::Arguments).is_none(),
        is_complete: base_classes(db, class).is_complete,
        members,
        protected,
        code: reader.code(),
        prose: reader.prose(),
        uses: uses.found,
    };
    Some(Described(info, reader.declarations()))
}

struct Reader<'db> {
    resolver: Resolver<'db>,
    class: Class<'db>,
    root: Node<'db>,
    tree: &'db Tree,
    source: &'db str,
}

impl<'db> Reader<'db> {
    fn text(&self, node: Node<'_>) -> &'db str {
        &self.source[self.tree.range(node.id())]
    }

    fn description(&self, holder: Node<'_>) -> String {
        holder.child(Kind::Description).and_then(|it| self.tree.string(it, self.source)).unwrap_or_default()
    }

    fn recommended(&self) -> Vec<NamePath> {
        let notice = self
            .root
            .annotations()
            .find(|entry| entry.name() == sym::obsolete)
            .and_then(|it| self.tree.string(it.value()?, self.source));
        let description = Some(self.description(self.root)).filter(|it| {
            ["obsolete", "instead", "will be removed"].iter().any(|word| it.to_lowercase().contains(word))
        });
        let text = notice.unwrap_or_default() + " " + &description.unwrap_or_default();
        let words = text.split(|c: char| !c.is_alphanumeric() && !"._".contains(c)).map(|word| word.trim_matches('.'));
        let paths = words.filter(|word| word.chars().any(char::is_uppercase)).filter_map(NamePath::parse);
        let found = paths
            .filter_map(|path| self.resolver.resolve(self.class.scope(), &path, false).class().found())
            .filter(|class| *class != self.class && class.parent(self.resolver.db).is_some());
        let mut names: Vec<NamePath> = found.map(|class| class.path(self.resolver.db)).collect();
        names.dedup();
        names
    }

    fn class_named(&self, name: Node<'_>) -> Option<Class<'db>> {
        self.resolver.resolve(self.class.scope(), &name.path(), name.is(Flags::GLOBAL)).class().found()
    }

    fn members(&self) -> Vec<MemberInfo> {
        let (db, mut seen, mut members) = (self.resolver.db, FxHashSet::default(), Vec::new());
        let bases = &base_classes(db, self.class).classes;
        for (depth, layer) in
            bases.iter().enumerate().filter(|(_, it)| matches!(it.class.definition(db), Definition::Source(..)))
        {
            let owner = Arc::new(layer.class.path(db));
            for element in layer.outline.elements.values().filter(|element| seen.insert(element.name)) {
                let kind = match element.kind {
                    ElementKind::Class => MemberKind::Class,
                    ElementKind::Component(_) => MemberKind::Component,
                    ElementKind::Value => MemberKind::Literal,
                };
                let classes = bases[..=depth].iter().map(|layer| layer.class);
                let setting = element
                    .flags
                    .intersects(Flags::PARAMETER | Flags::INPUT)
                    .then(|| self.setting(classes, element.name))
                    .flatten();
                let flags = element.flags | setting.as_ref().map_or(Flags::empty(), |(flags, _)| *flags & Flags::FINAL);
                members.push(MemberInfo {
                    name: element.name,
                    kind,
                    flags,
                    owner: owner.clone(),
                    default: setting.and_then(|it| it.1),
                });
            }
            let stored = layer.class.folder(db).map(|_| self.resolver.member_names(layer.class)).unwrap_or_default();
            let stored = stored.into_iter().filter(|&name| layer.outline.find(name).is_none());
            let is_own = |name: &Symbol| {
                self.resolver.member(layer.class.view(), *name).found().is_some_and(|it| it.owner == Some(layer.class))
            };
            for name in stored.filter(is_own).filter(|&name| seen.insert(name)) {
                members.push(MemberInfo {
                    name,
                    kind: MemberKind::Class,
                    flags: Flags::empty(),
                    owner: owner.clone(),
                    default: None,
                });
            }
        }
        members
    }

    /// The prefixes of the outermost modifier or declaration that gives an element a value, and that value.
    fn setting(&self, classes: impl Iterator<Item = Class<'db>>, name: Symbol) -> Option<(Flags, Option<Value>)> {
        let db = self.resolver.db;
        let (class, definition, holder) =
            classes.filter_map(|class| Some((class, class.node(db)?))).find_map(|(class, (definition, root))| {
                let declared = root
                    .children_of(Kind::Components)
                    .flat_map(Node::children)
                    .find(|it| it.kind() == Kind::Declaration && it.name() == name);
                let modified = || {
                    [root].into_iter().chain(root.children_of(Kind::Extends)).find_map(|it| {
                        Modified::within(definition, it, &[name]).filter(|it| it.modifier.value().is_some())
                    })
                };
                Some((class, definition, declared.or_else(|| Some(modified()?.modifier))?))
            })?;
        let value = |value| self.literal(class, definition, value).map_or(Value::Expression, Value::Literal);
        Some((holder.flags(), holder.value().map(value)))
    }

    fn literal(&self, class: Class<'db>, definition: ClassDef<'db>, value: Node<'db>) -> Option<Box<str>> {
        let db = self.resolver.db;
        if value.kind() == Kind::Name {
            let member = self.resolver.resolve(class.scope(), &value.path(), value.is(Flags::GLOBAL)).last().found()?;
            let owner = member.owner.filter(|_| member.target == Target::Value)?;
            return Some(owner.path(db).child(value.path().leaf()).to_string().into());
        }
        let is_leaf = |node: Node<'_>| {
            let is_mark = matches!(node.kind(), Kind::Operator(TokenKind::Minus));
            is_mark || matches!(node.kind(), Kind::Number | Kind::Unparsed | Kind::String | Kind::True | Kind::False)
        };
        // A number with its sign has two children, and a difference three.
        let is_literal = value.subtree().all(|it| {
            is_leaf(it) || it.kind() == Kind::Array || (it.children().count() == 2 && it.children().all(is_leaf))
        });
        let range = is_literal.then(|| class_tree(db, definition))??.range(value.id());
        Some(compact(&definition.text(db).source(db)[range]).into())
    }

    /// The words of the code, where a dotted name counts by its last identifier: the rest changes when classes move.
    fn words(&self) -> Vec<&'db str> {
        let mut words = Vec::new();
        let mut skipped: Option<Node<'_>> = None;
        for node in self.root.subtree().skip(2) {
            match node.kind() {
                _ if skipped.is_some_and(|it| it.contains(node.id())) => {}
                Kind::Annotation | Kind::Import => skipped = Some(node),
                Kind::Ident if node.name() == self.root.name() => {}
                Kind::Name if node.children().count() > 2 => {
                    words.extend(node.children_of(Kind::Ident).last().map(|ident| self.text(ident)));
                    skipped = Some(node);
                }
                Kind::NestedClass => words.push(node.name().as_str()),
                _ if node.first_child().is_none() => words.push(self.text(node)),
                _ => {}
            }
        }
        words
    }

    fn code(&self) -> Features {
        let words = self.words();
        let graphics = self.root.annotations().filter(|entry| self.text(*entry).starts_with("Icon")).flat_map(|icon| {
            let tokens: Vec<&str> = significant_tokens(self.text(icon))
                .filter(|it| it.kind == TokenKind::Number)
                .map(|it| &self.text(icon)[it.range])
                .collect();
            tokens.chunks(12).map(hash).collect::<Vec<_>>()
        });
        features(words.iter().map(hash).chain(words.windows(2).map(hash)).chain(graphics))
    }

    fn prose(&self) -> Features {
        let documentation = self.root.annotations().filter(|entry| entry.name() == sym::Documentation);
        let info = documentation.flat_map(Node::arguments).filter(|entry| entry.name().as_str() == "info");
        let texts = info.flat_map(|entry| {
            self.text(entry).split('<').map(|part| part.split_once('>').map_or("", |(_, text)| text))
        });
        let words: Vec<&str> =
            texts.flat_map(|text| text.split(|c: char| !c.is_alphanumeric())).filter(|word| !word.is_empty()).collect();
        features(words.windows(3).map(hash))
    }

    fn declarations(&self) -> Vec<(Symbol, Declaration)> {
        let (db, mut contexts) = (self.resolver.db, FxHashMap::<&str, Vec<u64>>::default());
        for window in self.words().windows(3) {
            contexts.entry(window[1]).or_default().extend([hash((0, window[0])), hash((1, window[2]))]);
        }
        let mut contexts = |name: Symbol| features(contexts.remove(name.as_str()).into_iter().flatten());
        let mut found = Vec::new();
        for literal in self.root.children_of(Kind::EnumerationLiteral) {
            found.push((
                literal.name(),
                Declaration { description: self.description(literal), ..Declaration::default() },
            ));
        }
        for clause in self.root.children_of(Kind::Components) {
            let class = clause.child(Kind::Name).and_then(|name| self.class_named(name));
            for node in clause.children_of(Kind::Declaration) {
                let subscripts = [clause, node].into_iter().filter_map(|holder| holder.child(Kind::Subscripts));
                found.push((
                    node.name(),
                    Declaration {
                        type_name: class.map(|class| class.path(db)).unwrap_or_default(),
                        description: self.description(node) + &self.description(clause),
                        is_connector: class
                            .is_some_and(|class| class.outline(db).restriction == Restriction::Connector),
                        condition: node
                            .child(Kind::Condition)
                            .map(|it| it.subtree().filter(|it| it.kind() == Kind::Name).map(Node::name).collect()),
                        dimensions: subscripts.flat_map(Node::children).count(),
                        contexts: contexts(node.name()),
                    },
                ));
            }
        }
        found
    }
}

/// Where a class names others. Two versions of a class that name different ones in one place show a move.
struct Uses<'db> {
    db: &'db dyn Db,
    root: Node<'db>,
    found: Vec<(u64, NamePath)>,
    counts: FxHashMap<u64, u32>,
}

impl<'db> Visitor<'db> for Uses<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        let (Written::Code(name), false) =
            (reference.written, reference.in_annotation || reference.role == Role::Import)
        else {
            return;
        };
        let steps = &reference.resolved.steps;
        let Some(class) = steps
            .iter()
            .map_while(|step| step.class())
            .last()
            .filter(|it| matches!(it.definition(self.db), Definition::Source(..)))
        else {
            return;
        };
        let holder = self.root.children().find(|child| child.contains(name.id())).unwrap_or(self.root);
        let place = hash((holder.child(Kind::Declaration).map(|it| it.name().as_str()), holder.kind()));
        let count = self.counts.entry(place).or_default();
        *count += 1;
        // In a long section, a count says little about the place.
        if *count <= 6 {
            self.found.push((hash((place, *count)), class.path(self.db)));
        }
    }

    fn modification(&mut self, _: &Modification<'_, 'db>) {}
}
