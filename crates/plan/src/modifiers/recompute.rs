//! Replaces the old modifiers of a `convertModifiers` rule by its new ones.

use crate::operation::{Operation, Piece};
use moconv_diagnostics::Code;
use moconv_lexer::{TokenKind, compact};
use moconv_parser::{Flags, Fragment, Kind, NamePath, Node, NodeId, Precedence, Symbol, parse_modifier, parse_value};
use moconv_resolve::Site;
use moconv_rules::NewModifier;
use moconv_source::{NodeSpan, source_of};

use super::Converter;
use super::firing::RuleMatch;
use crate::class_if::is_plain_literal;
use crate::elements::Renaming;
use crate::names::BY_HAND;
use crate::outcome::ChangeKind;
use crate::planner::Planner;
use crate::template::{Constant, Template, Value};

/// A new modifier with the user's values in it.
struct Made {
    name: NamePath,
    /// Without its prefixes.
    text: Vec<Piece>,
    /// The value, if the modifier is a name and a value and no more.
    value: Option<Vec<Piece>>,
    prefixes: Flags,
    /// Whether no value of this place went into it, so that it is the same for all elements of an array.
    is_uniform: bool,
}

impl<'db> Converter<'_, '_, 'db> {
    /// `removed` holds the arguments that other rules of this level have already replaced.
    pub(super) fn apply(&mut self, firing: &RuleMatch<'db>, removed: &mut Vec<NodeId>) {
        let RuleMatch { rule, lists, present } = firing;
        if lists.was_valueless {
            let message = format!("a rule for `{}` gives new modifiers no value; it is read as a rename", rule.class);
            let help = "the library's script should say \"new=%old%\"";
            self.planner.report(Code::ValuelessModifier, self.spot_of(firing), &[rule], message, help);
        }
        if self.rename_in_place(firing, removed) {
            return;
        }
        let made = if lists.to_equations { Some(Vec::new()) } else { self.make(firing) };
        let Some(made) = made else { return };
        let Some(mut operations) = (if lists.to_equations { self.equations(firing) } else { Some(Vec::new()) }) else {
            return;
        };
        let first = present.first().map(|(_, entries)| {
            entries.iter().copied().find(|&it| self.level.value(it).is_some()).unwrap_or(entries[0])
        });
        let kind = match first {
            None => ChangeKind::ModifierAdded,
            Some(_) if made.is_empty() && !lists.to_equations => ChangeKind::ModifierRemoved,
            Some(_) => ChangeKind::ModifierRecomputed,
        };
        let (mut place, mut is_in_step) = (first, true);
        for (position, mut made) in made.into_iter().enumerate() {
            made.prefixes |= first.map_or(Flags::empty(), |first| self.level.prefixes(first));
            let next = if position == 0 {
                first
            } else {
                place.and_then(|place| self.namesake_after(place, firing, &made.name))
            };
            match next.filter(|_| is_in_step).and_then(|next| self.overwrite(next, &made, removed)) {
                Some(in_place) => {
                    operations.extend(in_place);
                    place = next;
                }
                None => {
                    operations.push(self.insert(first.zip(place), made));
                    is_in_step = false;
                }
            }
        }
        for &index in present.iter().flat_map(|(_, entries)| entries) {
            let argument = self.level.entry(index).argument;
            let keeps_attributes = lists.to_equations && argument.child(Kind::Arguments).is_some();
            if !removed.contains(&argument.id()) {
                removed.push(argument.id());
                operations.push(match argument.child(Kind::Binding).filter(|_| keeps_attributes) {
                    Some(binding) => Operation::Replace(binding.id(), Vec::new()),
                    None => Operation::RemoveArgument(argument.id()),
                });
            }
        }
        self.planner.change(kind, Some(rule), self.spot_of(firing), operations);
    }

    /// The old modifier that follows an entry, if it has this name: it can stay where it is, with its comments.
    fn namesake_after(&self, index: usize, firing: &RuleMatch<'db>, name: &NamePath) -> Option<usize> {
        let (_, entries) = firing.present.iter().find(|(old, _)| old.name == *name)?;
        let (before, argument) = (self.level.entry(index).argument, self.level.entry(entries[0]).argument);
        let follower = before.parent()?.children().skip_while(|it| it.id() != before.id()).nth(1)?;
        let keeps_description =
            argument.child(Kind::Description).is_some() || before.child(Kind::Description).is_none();
        (follower.id() == argument.id() && keeps_description).then_some(entries[0])
    }

    fn spot_of(&self, firing: &RuleMatch<'db>) -> NodeSpan {
        firing.present.first().map_or_else(|| self.site_spot(), |(_, entries)| self.span(entries[0]))
    }

    /// A rule that only renames keeps everything else about a modifier, and its layout.
    fn rename_in_place(&mut self, firing: &RuleMatch<'db>, removed: &mut Vec<NodeId>) -> bool {
        let RuleMatch { rule, lists, present } = firing;
        let is_complete =
            lists.was_valueless || (present.len() == lists.old.len() && lists.new.len() == lists.old.len());
        let new_name =
            |old: &NamePath| lists.new.iter().find(|new| new.renames.as_ref() == Some(old)).map(|new| &new.name);
        let fits = |new: &NamePath, index: usize| {
            let entry = self.level.entry(index);
            let is_bare = entry.is_last && entry.argument.child(Kind::Arguments).is_none();
            (new.len() == 1 || is_bare) && self.existing(new).is_none() && !removed.contains(&entry.argument.id())
        };
        let renames: Option<Vec<(usize, &NamePath)>> = present
            .iter()
            .flat_map(|(old, entries)| {
                entries.iter().map(|&index| Some((index, new_name(&old.name).filter(|new| fits(new, index))?)))
            })
            .collect();
        let Some(renames) = renames.filter(|it| is_complete && !it.is_empty()) else { return false };
        for (index, new) in renames {
            removed.push(self.level.entry(index).argument.id());
            self.rename(index, new, rule);
        }
        true
    }

    /// The new modifiers that are to be written; `None` if the place must stay as it is.
    fn make(&mut self, firing: &RuleMatch<'db>) -> Option<Vec<Made>> {
        let RuleMatch { rule, lists, present } = firing;
        let is_given = |name: &NamePath| present.iter().any(|(old, _)| old.name == *name);
        let mut wanted: Vec<(&NewModifier, Fragment)> = Vec::new();
        let mut values = Vec::new();
        for new in lists.new.iter().filter(|new| !lists.was_valueless || new.placeholders.iter().all(is_given)) {
            let fragment = parse_modifier(&new.template);
            let paths = valued_paths(fragment.tree.root().first_child()?);
            let is_set = |path: &NamePath| self.existing(path).is_some() || self.inner_modifier(path).is_some();
            let is_redeclared = |(index, path): (usize, &[Symbol])| {
                *path == *new.name && self.level.entry(index).argument.is(Flags::REDECLARE | Flags::REPLACEABLE)
            };
            let is_taken = paths.iter().any(is_set) || self.level.entries().any(is_redeclared);
            // The old list of a rule for a connection is not empty, so a value that differs gets its warning.
            let is_contested = !lists.connections.is_empty() && paths.iter().any(|path| self.existing(path).is_some());
            if (present.is_empty() && is_taken && !is_contested) || self.is_positional(&new.name) {
                continue;
            }
            let is_final = |name: &NamePath| self.inner_modifier(name).is_some_and(|it| it.modifier.is(Flags::FINAL));
            if let Some((_, entries)) = present.first().filter(|_| paths.iter().chain(&new.placeholders).any(is_final))
            {
                self.not_converted(entries[0], rule, &format!("`{}` becomes final further in", new.name));
                return None;
            }
            // Further in, the model may be written for the new version already.
            let is_new_inside =
                |path: &NamePath| !lists.old.iter().any(|old| old.name == *path) && self.inner_modifier(path).is_some();
            let takes_default = |name: &NamePath| !is_given(name) && self.inner_modifier(name).is_none();
            if new.placeholders.iter().any(takes_default) && paths.iter().any(is_new_inside) {
                let Some((_, entries)) = present.iter().find(|(old, _)| new.placeholders.contains(&old.name)) else {
                    continue;
                };
                self.not_converted(
                    entries[0],
                    rule,
                    &format!("a default would hide what `{}` is set to further in", new.name),
                );
                return None;
            }
            if let Some(reason) = self.misfit(firing, new, &fragment) {
                self.not_converted(present[0].1[0], rule, reason);
                return None;
            }
            for name in &new.placeholders {
                values.push((name.clone(), self.value_of(firing, name)?));
            }
            wanted.push((new, fragment));
        }
        let each = present.iter().flat_map(|(_, it)| it).map(|&index| self.level.prefixes(index).contains(Flags::EACH));
        if !wanted.is_empty() && each.clone().any(|it| it) && !each.clone().all(|it| it) {
            self.not_converted(present[0].1[0], rule, "only some of the old modifiers have `each`");
            return None;
        }
        let mut made = Vec::new();
        for (new, fragment) in &wanted {
            made.extend(self.fill(firing, new, fragment, &values)?);
        }
        Some(made)
    }

    /// Why the user's values cannot stand in a rule's expression, if they cannot.
    fn misfit(&self, firing: &RuleMatch<'db>, new: &NewModifier, fragment: &Fragment) -> Option<&'static str> {
        let entries =
            |name: &NamePath| firing.present.iter().find(|(old, _)| old.name == *name).map(|(_, entries)| entries[0]);
        let given: Vec<usize> = new.placeholders.iter().filter_map(entries).collect();
        let values = || fragment.tree.root().subtree().filter(|it| it.kind() == Kind::Binding).flat_map(Node::children);
        if values().all(|value| value.kind() == Kind::Name && value.children().count() == 1) {
            return None;
        }
        if given.iter().any(|&index| self.level.value(index).is_some_and(|value| value.kind() == Kind::Break)) {
            return Some("`break` is no value to compute with");
        }
        // Scaling and negating mean the same for an array as for each of its elements.
        let is_elementwise = values().flat_map(Node::subtree).all(|node| match node.kind() {
            Kind::Operator(TokenKind::Slash) => {
                node.parent().is_some_and(|it| it.children().skip(1).all(|it| it.kind() != Kind::Name))
            }
            Kind::Operation(Precedence::Sum) => node.children().count() == 2,
            Kind::Operation(precedence) => matches!(precedence, Precedence::Product | Precedence::Not),
            kind => matches!(kind, Kind::Operator(_) | Kind::Name | Kind::Ident | Kind::Number | Kind::Parentheses),
        });
        let arrays = given.iter().filter(|&&index| {
            self.level.is_array(self.planner.db) && !self.level.prefixes(index).contains(Flags::EACH)
        });
        (arrays.count() > usize::from(is_elementwise))
            .then_some("the rule is written for one component, and this is an array of them")
    }

    /// `Some(None)` if another modifier wins over this one.
    fn fill(
        &mut self,
        firing: &RuleMatch<'db>,
        new: &NewModifier,
        fragment: &Fragment,
        values: &[(NamePath, Value)],
    ) -> Option<Option<Made>> {
        let (planner, rule, node) = (&*self.planner, firing.rule, fragment.tree.root().first_child()?);
        let is_global =
            |name: Symbol| planner.old_library.top_level_names.contains(&name) || planner.is_predefined(&name.into());
        let is_hidden = |name| is_global(name) && !planner.reaches_top_level(name);
        let template = Template {
            tree: &fragment.tree,
            text: &new.template,
            simplify: firing.lists.simplify,
            values,
            is_hidden: &is_hidden,
        };
        let is_modifier = node.kind() == Kind::Modifier;
        let value = node.value().filter(|_| node.children().count() == 2).map(|value| template.render(value).pieces);
        let mut text = if is_modifier { vec![Piece::from(new.name.to_string())] } else { template.render(node).pieces };
        for part in node.children().skip(1).filter(|_| is_modifier) {
            match part.first_child().filter(|_| part.kind() == Kind::Binding) {
                Some(value) => text.extend([Piece::from("=")].into_iter().chain(template.render(value).pieces)),
                None => text.extend(template.render(part).pieces),
            }
        }
        let plain = |pieces: &[Piece]| -> String {
            let text = |piece: &Piece| match piece {
                Piece::Text(text) => text.clone(),
                Piece::Source(NodeSpan::Node(node)) => source_of(planner.db, planner.definition, *node).to_owned(),
                Piece::Source(_) => String::new(),
            };
            compact(&pieces.iter().map(text).collect::<String>())
        };
        let (whole, lost) = (plain(&text), value.as_deref().map(plain));
        if self.level.modification.site == Site::Call && (value.is_none() || new.name.len() > 1) {
            let message = format!("the rule writes `{whole}`, which cannot be an argument of a call");
            self.planner.report(Code::NotConverted, self.spot_of(firing), &[rule], message, BY_HAND);
            return None;
        }
        for path in valued_paths(node) {
            if let Some(existing) = self.existing(&path) {
                self.warn_of_existing(existing, rule, lost.as_deref());
                return Some(None);
            }
            if let Some((_, other_text, other)) = self.added.iter().find(|(it, _, _)| *it == path) {
                // What a rule makes of the user's modifier counts as existing to a rule that only adds.
                if *other_text != whole
                    && other.class == rule.class
                    && other.elements().is_empty() == rule.elements().is_empty()
                {
                    self.planner.conflict(self.spot_of(firing), other, rule);
                }
                return Some(None);
            }
            self.added.push((path, whole.clone(), rule));
        }
        let given =
            firing.present.iter().filter(|(old, _)| new.placeholders.contains(&old.name)).flat_map(|(_, it)| it);
        let own_prefixes = if is_modifier { node.flags() & (Flags::EACH | Flags::FINAL) } else { Flags::empty() };
        let prefixes = given.clone().fold(own_prefixes, |flags, &index| flags | self.level.prefixes(index));
        Some(Some(Made { name: new.name.clone(), text, value, prefixes, is_uniform: given.count() == 0 }))
    }

    /// What a placeholder stands for: the user's value, else the one further in, else the default.
    fn value_of(&mut self, firing: &RuleMatch<'db>, name: &NamePath) -> Option<Value> {
        let (rule, span) = (firing.rule, self.spot_of(firing));
        let entries: Vec<usize> =
            self.level.entries().filter(|(_, path)| **path == **name).map(|(index, _)| index).collect();
        let mut below = self.level.entries().filter(|(_, path)| path.len() > name.len() && path.starts_with(name));
        let is_consumed = firing.present.iter().any(|(old, _)| old.name == *name);
        let is_used =
            |path: &[Symbol]| firing.lists.old.iter().any(|old| path.starts_with(&old.name) && old.name != *name);
        if let Some((index, _)) =
            below.find(|(_, path)| is_consumed && !is_used(path) && path[name.len()].as_str() != "displayUnit")
        {
            self.not_converted(index, rule, "the rule has a place for the value only");
            return None;
        }
        if let Some(node) = entries.iter().find_map(|&index| self.level.value(index)) {
            let pieces = vec![Piece::Source(NodeSpan::Node(node.id()))];
            let mut value = Value::of(node, pieces, || self.planner.source(node).to_owned());
            value.constant = value.constant.or_else(|| self.planner.enumeration_literal(node).map(Constant::Literal));
            return Some(value);
        }
        if let Some((class, node)) = self.inner_modifier(name).and_then(|it| Some((it.class, it.modifier.value()?))) {
            let text = source_of(self.planner.db, class, node.id());
            if is_plain_literal(node) {
                return Some(Value::of(node, vec![text.into()], || text.to_owned()));
            }
            let message =
                format!("the new modifier needs `{name}`, which is set further in, to something that is not a literal");
            self.planner.report(Code::NotLiteral, span, &[rule], message, BY_HAND);
            return None;
        }
        let Some(default) = firing.lists.old.iter().find(|old| old.name == *name).and_then(|old| old.default.as_ref())
        else {
            let message =
                format!("the new modifier needs `{name}`, which has no value here and no default in the rule");
            self.planner.report(Code::MissingValue, span, &[rule], message, BY_HAND);
            return None;
        };
        let default = &self.planner.in_new_names(default);
        let fragment = parse_value(default);
        let template = Template {
            tree: &fragment.tree,
            text: default,
            simplify: firing.lists.simplify,
            values: &[],
            is_hidden: &|_| false,
        };
        Some(template.render(fragment.tree.root().first_child()?))
    }

    /// Turns the first old modifier into a new one, if that takes no more than a new name and a new value.
    fn overwrite(&self, index: usize, made: &Made, removed: &mut Vec<NodeId>) -> Option<Vec<Operation>> {
        let (level, entry) = (self.level, self.level.entry(index));
        let (span, old, new) = (level.name_spot(index)?, level.value(index)?, made.value.clone()?);
        let needs_each = made.is_uniform && level.is_array(self.planner.db);
        let prefixes = made.prefixes | if needs_each { Flags::EACH } else { Flags::empty() };
        let is_bare = entry.argument.kind() == Kind::Modifier && entry.argument.child(Kind::Arguments).is_none();
        if !is_bare || !level.prefixes(index).contains(prefixes) || removed.contains(&entry.argument.id()) {
            return None;
        }
        removed.push(entry.argument.id());
        let is_renamed = entry.path[level.path.len()..] != *made.name;
        let is_same_value =
            new.iter().filter(|it| **it != Piece::from("")).eq([&Piece::Source(NodeSpan::Node(old.id()))]);
        let rename = is_renamed.then(|| Operation::Rename(span, made.name.to_string()));
        Some(rename.into_iter().chain((!is_same_value).then(|| Operation::Replace(old.id(), new))).collect())
    }

    /// `beside` are the first old modifier, and the one that the new one follows.
    fn insert(&self, beside: Option<(usize, usize)>, mut made: Made) -> Operation {
        if let Some((index, _)) = beside {
            let description = self.level.entry(index).argument.child(Kind::Description);
            made.text
                .extend(description.into_iter().flat_map(|it| [" ".into(), Piece::Source(NodeSpan::Node(it.id()))]));
        }
        if made.is_uniform && self.level.is_array(self.planner.db) {
            made.prefixes |= Flags::EACH;
        }
        let is_call = self.level.modification.site == Site::Call;
        self.level.add(beside.map(|(_, place)| place), if is_call { Flags::empty() } else { made.prefixes }, made.text)
    }

    /// For `{"equation"}`: one equation of the enclosing class for each old modifier.
    fn equations(&mut self, firing: &RuleMatch<'db>) -> Option<Vec<Operation>> {
        let modification = self.level.modification;
        let site =
            Planner::site_path(modification).filter(|_| modification.replaces.is_none() && !modification.in_annotation);
        let mut operations = Vec::new();
        for (old, &index) in
            firing.present.iter().flat_map(|(old, entries)| entries.iter().map(move |index| (old, index)))
        {
            let is_whole = !self.level.prefixes(index).contains(Flags::EACH)
                && modification.holder.child(Kind::Condition).is_none();
            let Some((site, value)) = site.as_ref().zip(self.level.value(index)).filter(|_| is_whole) else {
                self.not_converted(index, firing.rule, "it cannot become an equation here");
                return None;
            };
            let renaming =
                Renaming::longest(self.all_rules(), |it| it.names == old.name).filter(|it| !it.new.names.is_empty());
            let owner: String = site.join(&self.level.path).iter().map(|name| format!("{name}.")).collect();
            let name = renaming.map_or_else(|| old.name.to_string(), |it| it.new.to_string());
            operations.push(Operation::AddEquation(vec![
                format!("{owner}{name} = ").into(),
                Piece::Source(NodeSpan::Node(value.id())),
            ]));
        }
        Some(operations)
    }
}

/// The paths that a modifier gives a value or a redeclaration.
fn valued_paths(modifier: Node<'_>) -> Vec<NamePath> {
    let name = match modifier.kind() {
        Kind::Modifier => modifier.child(Kind::Name).map(Node::path).unwrap_or_default(),
        _ => return vec![modifier.child(Kind::Declaration).unwrap_or(modifier).name().into()],
    };
    let nested = modifier.arguments().flat_map(valued_paths).map(|path| name.join(&path));
    nested.chain(modifier.value().map(|_| name.clone())).collect()
}
