//! Finds what the name at a place denotes, and the other places that denote the same.

use moconv_parser::{Flags, NamePath, Symbol, TextRange, TextSize, ast, has_identifier};
use moconv_resolve::{Class, Member, Target};
use moconv_source::parse;

use crate::declaration::{Declaration, Place};
use crate::description::{Description, describe};
use crate::model_file::ModelFile;
use crate::occurrences::{Denoted, Occurrence, Purpose};

/// An identifier whose meaning is known.
pub struct NameAt {
    pub range: TextRange,
    /// `None` for a loop variable.
    pub description: Option<Description>,
    /// Where to go to see what it is. That may be a redeclaration.
    pub definition: Option<Place>,
    /// The identifier of its declaration. Two names denote the same thing if this is equal.
    pub declaration: Option<Place>,
    /// The identifier of that declaration. After an import with an alias, it is not the one that is written.
    pub declared_name: Symbol,
    /// The full name of that declaration. A loop variable has none.
    pub full_name: Option<NamePath>,
}

#[derive(Default)]
pub struct FoundReferences {
    /// In the order of the text.
    pub ranges: Vec<TextRange>,
    /// The other identifiers that imports give to the declaration.
    pub aliases: Vec<Symbol>,
}

impl<'db> ModelFile<'db> {
    /// The identifier that holds `offset`, or ends there.
    pub fn name_at(&self, offset: TextSize) -> Option<NameAt> {
        let db = self.db;
        let (class, tree) = self.class_at(offset)?;
        let occurrences = self.occurrences(class, tree).into_iter().filter(|it| it.range.contains_inclusive(offset));
        let found = occurrences.max_by_key(|it| it.range.start()).or_else(|| self.occurrence_in_broken_code(offset))?;
        let Occurrence { range, name, denotes, .. } = found;
        let declaration = self.declaration_of(class, found);
        let Denoted::Member(member) = denotes else {
            let definition = declaration.clone();
            return Some(NameAt {
                range,
                description: None,
                definition,
                declaration,
                declared_name: name,
                full_name: None,
            });
        };

        let resolver = self.resolver(class);
        let declared_name = Declaration::original(resolver, member, name).and_then(Declaration::ident);
        let declared_name = declared_name.map_or(name, ast::Ident::name);
        let full_name = member.owner.map(|owner| owner.path(db)).unwrap_or_default().child(declared_name);
        let mut description = describe(resolver, member, name);
        if let Some((holder, path)) = self.path_through_components(range.start()) {
            description.add_modifiers(resolver, holder, &path.child(name));
        }
        // At its own name, `model extends M` leads to the class that it extends.
        let extends_itself =
            |it: &Class<'db>| found.purpose == Purpose::Declaration && it.outline(db).is(Flags::EXTENDS);
        let base = member.class().filter(extends_itself).and_then(|class| resolver.replaced(class).found());
        let defined = base.map_or(member, |base| Member { target: Target::Class(base), ..member });
        let definition = Declaration::of(db, defined, name).and_then(|it| it.place(db));
        Some(NameAt {
            range,
            description: Some(description),
            definition: definition.filter(|place| *place != self.place(range)).or_else(|| declaration.clone()),
            full_name: declaration.is_some().then_some(full_name),
            declaration,
            declared_name,
        })
    }

    /// The identifiers in this file that are spelled like one of `names`, and that denote `declaration`.
    pub fn references(&self, declaration: &Place, names: &[Symbol], with_declaration: bool) -> FoundReferences {
        let within = parse(self.db, self.text).within.as_ref();
        let is_in_within = within.is_some_and(|(path, _)| path.iter().any(|name| names.contains(name)));
        let mut found = FoundReferences::default();
        for (number, (class, tree)) in self.classes().enumerate() {
            let is_in_string =
                || names.iter().any(|&name| has_identifier(&self.source()[tree.range(tree.root().id())], name));
            let is_spelled = tree.root().descendants().any(|ident: ast::Ident<'_>| names.contains(&ident.name()))
                || (tree.root().is(Flags::MAY_HOLD_NAME) && is_in_string())
                || (is_in_within && number == 0);
            if !is_spelled {
                continue;
            }
            for occurrence in self.occurrences(class, tree) {
                let is_wanted = match occurrence.purpose {
                    Purpose::Alias => true,
                    Purpose::Declaration => with_declaration && names.contains(&occurrence.name),
                    Purpose::Use => names.contains(&occurrence.name),
                };
                if !is_wanted || self.declaration_of(class, occurrence).as_ref() != Some(declaration) {
                    continue;
                }
                match occurrence.purpose {
                    Purpose::Alias => found.aliases.push(occurrence.name),
                    Purpose::Declaration | Purpose::Use => found.ranges.push(occurrence.range),
                }
            }
        }
        found.ranges.sort_by_key(|range| range.start());
        found.ranges.dedup();
        found
    }

    fn declaration_of(&self, class: Class<'db>, occurrence: Occurrence<'db>) -> Option<Place> {
        match occurrence.denotes {
            Denoted::Member(member) => {
                Declaration::original(self.resolver(class), member, occurrence.name)?.place(self.db)
            }
            Denoted::LoopVariable(range) => Some(self.place(range)),
        }
    }
}
