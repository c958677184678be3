//! Tells from the text of a class whether it is written for the version before a script, or for one after it.
//!
//! ```modelica
//! Lib.Sine a(freqHz=1);  // An old name: the next version has no `freqHz`, so the change is *certain*.
//! Lib.Sine b(f=1);       // A new name: the script brings `f`.
//! Lib.Pump c(head=4);    // Both versions accept this, so the rule `head=%head%*10` is *in doubt* here.
//! ```

use moconv_diagnostics::Diagnostic;
use moconv_parser::{Flags, NamePath, Node, NodeId, Restriction, Symbol, ast};
use moconv_resolve::{
    Class, Db, FoundVia, Lookup, Member, Modification, PackageId, Reference, Resolved, Resolver, Role, Target, Visitor,
    walk_own,
};
use moconv_rules::{Action, Anchor, Rule, rule_set};
use moconv_source::NodeSpan;

use crate::change::{Change, ChangeKind, Plan};
use crate::context::Context;

/// What a change says about the version that the text is written for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Certainty {
    /// The place cannot be right in the next version.
    Certain,
    /// The place is valid in both versions, and means something else in each.
    InDoubt,
    /// The change is in a string. A link often outlives an upgrade, and changes no result.
    Harmless,
}

pub struct VersionSigns<'db> {
    context: Context<'db>,
    /// It sees the library as it is after the script.
    next: Resolver<'db>,
}

impl<'db> VersionSigns<'db> {
    /// `next_version` is any package that sees the library as it is after the script that applies to `class`.
    pub fn new(db: &'db dyn Db, class: Class<'db>, next_version: PackageId<'db>) -> Option<Self> {
        let context = Context::new(Resolver::new(db, class.package(db)), class)?;
        Some(Self { context, next: Resolver::new(db, next_version) })
    }

    /// One entry for each change of the plan. One old name in a declaration shows that the whole declaration is old.
    pub fn certainties(&self, plan: &Plan) -> Vec<Certainty> {
        let mut certainties: Vec<Certainty> = plan.changes.iter().map(|change| self.certainty(change)).collect();
        if !certainties.contains(&Certainty::InDoubt) {
            return certainties;
        }
        let declarations: Vec<Node<'db>> = self.context.syntax.node().children().filter(is_declaration).collect();
        let declaration_of = |change: &Change| {
            let node = first_node(change.subject);
            let before = declarations.partition_point(|declaration| declaration.id() <= node).checked_sub(1)?;
            declarations[before].contains(node).then_some(before)
        };
        let mut is_old = vec![false; declarations.len()];
        for (change, _) in plan.changes.iter().zip(&certainties).filter(|(_, it)| **it == Certainty::Certain) {
            if let Some(declaration) = declaration_of(change) {
                is_old[declaration] = true;
            }
        }
        for (change, certainty) in plan.changes.iter().zip(&mut certainties) {
            if *certainty == Certainty::InDoubt && declaration_of(change).is_some_and(|it| is_old[it]) {
                *certainty = Certainty::Certain;
            }
        }
        certainties
    }

    /// Whether a diagnostic of the plan is about a class or an element that the next version does not have.
    pub fn is_about_old_name(&self, diagnostic: &Diagnostic<Anchor>) -> bool {
        diagnostic.related.iter().any(|related| {
            let Anchor::Rule(_, rule) = &related.location else { return false };
            let elements = rule.elements();
            self.is_class_gone(rule) || (!elements.is_empty() && elements.iter().all(|it| self.is_gone(rule, it)))
        })
    }

    fn certainty(&self, change: &Change) -> Certainty {
        if let NodeSpan::InString(..) = change.subject {
            return Certainty::Harmless;
        }
        if self.is_at_old_name(change) { Certainty::Certain } else { Certainty::InDoubt }
    }

    /// Whether the rule of a change is about a name that the next version does not have.
    pub fn is_at_old_name(&self, change: &Change) -> bool {
        match change.rule.as_deref() {
            None => change.kind == ChangeKind::Import,
            Some(rule @ Rule { action: Action::Class(_) | Action::ClassIf { .. }, .. }) => self.is_class_gone(rule),
            Some(rule) if change.kind == ChangeKind::ModifierAdded => self.is_class_gone(rule),
            Some(rule @ Rule { action: Action::Modifiers(lists), .. }) => {
                lists.old.iter().any(|old| self.is_gone(rule, &old.name) && self.is_written_near(change, &old.name))
            }
            Some(rule) => rule.elements().into_iter().any(|element| self.is_gone(rule, element)),
        }
    }

    fn is_class_gone(&self, rule: &Rule) -> bool {
        self.next.global(&rule.class).result == Lookup::Absent
    }

    fn is_gone(&self, rule: &Rule, element: &NamePath) -> bool {
        self.next.global(&self.context.new_name(&rule.class).join(element)).result == Lookup::Absent
    }

    /// Whether the list that holds the changed modifier also has a modifier called `name`.
    fn is_written_near(&self, change: &Change, name: &NamePath) -> bool {
        let modifier = self.context.syntax.node().at(first_node(change.subject));
        let mut names = modifier.parent().unwrap_or(modifier).children().filter_map(Node::cast::<ast::Argument<'_>>);
        names.any(|argument| argument.element_path().is_some_and(|path| path.contains(&name.head())))
    }

    /// The first name that only the versions after the script have.
    pub fn first_new_name(&self) -> Option<NodeSpan> {
        let mut finder = NewNameFinder { signs: self, found: None };
        walk_own(self.context.resolver, self.context.class, &mut finder);
        finder.found
    }

    /// The position of the first identifier of a name that is new.
    fn first_new_position(&self, path: &[Symbol], resolved: &Resolved<'db>) -> Option<usize> {
        (1..path.len().min(resolved.members.len() + 1)).find(|&position| {
            let member = resolved.members.get(position).map_or_else(|| resolved.last(), |&it| Lookup::Found(it));
            let owner = self.context.resolver.view_of(resolved.members[position - 1]).found();
            owner.is_some_and(|owner| self.is_new(owner.class, path[position], member))
        })
    }

    /// Whether `name`, which was looked up in the library class `owner` with the answer `member`, is new.
    fn is_new(&self, owner: Class<'db>, name: Symbol, member: Lookup<Member<'db>>) -> bool {
        let context = &self.context;
        let owner = match member {
            Lookup::Found(member) if member.is_fallback => member.aliased_by.unwrap_or(owner),
            Lookup::Absent => owner,
            Lookup::Found(_) | Lookup::Unknown => return false,
        };
        let tables = context.resolver.boundaries(owner).map(|(_, table)| table);
        tables.filter(|table| table.library == context.old_library.library).any(|table| {
            let Some(old_owner) = table.names.first() else { return false };
            let new_owner = context.new_name(old_owner);
            match member.found().map(|member| member.target) {
                _ if table.is_old_version => self.next.global(&new_owner.child(name)).result == Lookup::Found(()),
                // Rules also merge variables, and the elements of merged classes. Then the new name is an old one too.
                Some(Target::Component(..)) => new_owner == old_owner && self.is_parameter(member),
                Some(Target::Class(_)) => self.is_new_package(old_owner),
                Some(Target::Value) | None => false,
            }
        })
    }

    fn is_parameter(&self, member: Lookup<Member<'db>>) -> bool {
        member.found().is_some_and(|member| member.flags(self.context.db).contains(Flags::PARAMETER))
    }

    /// Without the old version, a class that a rule converts to may have existed before: the rule may only retire a
    /// second name for it. A package counts as new if a script has no rule for anything in it, and if most of its
    /// members are packages that the script moves there, or classes that it moves there under their own names.
    fn is_new_package(&self, package: &NamePath) -> bool {
        let db = self.context.db;
        let is_package = |class: Class<'db>| class.outline(db).restriction == Restriction::Package;
        let Some(class) = self.next.global(package).class().found().filter(|&class| is_package(class)) else {
            return false;
        };
        self.context.old_library.scripts.iter().any(|&script| {
            let rules = rule_set(db, script);
            if rules.members_moved_into(package).is_empty() || rules.mentions(package) {
                return false;
            }
            let is_moved = |&&name: &&Symbol| {
                let new = package.child(name);
                let is_a_package = self.next.global(&new).class().found().is_some_and(is_package);
                rules.backward(&new).iter().any(|old| *old != new && (is_a_package || old.leaf() == name))
            };
            let members = self.next.member_names(class);
            2 * members.iter().filter(is_moved).count() > members.len()
        })
    }
}

fn is_declaration(node: &Node<'_>) -> bool {
    node.cast::<ast::ComponentClause<'_>>().is_some() || node.cast::<ast::Extends<'_>>().is_some()
}

fn first_node(span: NodeSpan) -> NodeId {
    match span {
        NodeSpan::Node(node) | NodeSpan::Nodes(node, _) | NodeSpan::InString(node, _) => node,
    }
}

struct NewNameFinder<'a, 'db> {
    signs: &'a VersionSigns<'db>,
    found: Option<NodeSpan>,
}

impl<'db> Visitor<'db> for NewNameFinder<'_, 'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        if self.found.is_some() || reference.role == Role::Mention {
            return;
        }
        let resolver = self.signs.context.resolver;
        let position = self.signs.first_new_position(&reference.path, &reference.resolved).or_else(|| {
            // The import may be in another file.
            let (FoundVia::Import(class, id) | FoundVia::Wildcard(class, id)) = reference.resolved.found_via else {
                return None;
            };
            let imported = resolver.imported(class, id);
            self.signs.first_new_position(imported, &resolver.global(imported)).map(|_| 0)
        });
        self.found = position.map(|position| reference.written.span(0, position));
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        for entry in &modification.entries {
            if self.found.is_none()
                && let Some(owner) = entry.owner
                && self.signs.is_new(owner.class, entry.ident.name(), entry.member)
            {
                self.found = Some(NodeSpan::Node(entry.ident.id()));
            }
        }
    }
}
