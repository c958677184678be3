//! Walks one class, and holds what the parts of planning share.

use std::sync::Arc;

use crate::operation::Operation;
use moconv_diagnostics::Code;
use moconv_parser::{Kind, NamePath, Node, NodeId};
use moconv_resolve::{
    AliasTable, Class, Db, Member, Modification, Reference, Resolver, Role, Visitor, base_classes, walk,
};
use moconv_rules::{Action, Rule, Script, rules_for};
use moconv_shims::{LibraryView, OldLibrary};
use moconv_source::{ClassDef, NodeSpan, source_of};

use crate::outcome::{Change, ChangeKind, Plan};

/// The changes that the next step of the first library in its dialect makes to a class, without its nested classes.
#[salsa::tracked(returns(as_deref))]
pub fn plan<'db>(db: &'db dyn moconv_resolve::Db, class: Class<'db>) -> Option<Box<Plan>> {
    let mut planner = Planner::new(db, class, Resolver::new(db, class.root(db)))?;
    planner.own_name();
    planner.collisions();
    walk(planner.resolver, class, &mut planner);
    (planner.plan != Plan::default()).then(|| Box::new(planner.plan))
}

pub(crate) struct Planner<'db> {
    pub(crate) db: &'db dyn Db,
    pub(crate) resolver: Resolver<'db>,
    pub(crate) dialect: LibraryView,
    pub(crate) old_library: &'db OldLibrary,
    pub(crate) script: Script,
    pub(crate) class: Class<'db>,
    pub(crate) definition: ClassDef<'db>,
    pub(crate) root: Node<'db>,
    pub(crate) plan: Plan,
    /// The new names of the items of the import list that is being walked.
    pub(crate) listed: Vec<(Node<'db>, Option<NamePath>, Option<Arc<Rule>>)>,
    /// What the wildcard imports so far have become, each with its old name.
    pub(crate) wildcards: Vec<(NamePath, NamePath)>,
    /// The clause whose declarations are being walked, and the type that the last of them ended in.
    pub(crate) last_type: Option<(NodeId, String)>,
}

/// A rule about the elements of a class.
#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct Inherited<'db> {
    pub(crate) rule: Arc<Rule>,
    /// The class itself, or the library's class that it extends.
    pub(crate) class: Class<'db>,
}

/// Cached because nearly every declaration asks, and mostly about the same few types.
#[salsa::tracked(returns(deref))]
fn element_rules<'db>(
    db: &'db dyn Db,
    class: Class<'db>,
    viewer: moconv_resolve::PackageId<'db>,
    dialect: LibraryView,
) -> Vec<Inherited<'db>> {
    let Some(old_library) = dialect.old_libraries(db).first() else { return Vec::new() };
    let mut found = Vec::new();
    for (boundary, front) in
        Resolver::new(db, viewer).boundaries(class).filter(|(_, it)| it.library == old_library.library)
    {
        let rules = front.names.iter().flat_map(|name| rules_for(db, old_library.scripts[0], name.clone()));
        let rules = rules.filter(|rule| !matches!(rule.action, Action::Class(_)));
        found.extend(rules.map(|rule| Inherited { rule: rule.clone(), class: boundary }));
    }
    found
}

impl<'db> Planner<'db> {
    pub(crate) fn new(db: &'db dyn moconv_resolve::Db, class: Class<'db>, resolver: Resolver<'db>) -> Option<Self> {
        let dialect = moconv_shims::LibraryView::of(resolver.library_view?);
        let ((definition, root), old_library) = (class.own_node(db)?, dialect.old_libraries(db).first()?);
        let (script, plan) = (*old_library.scripts.first()?, Plan::default());
        Some(Self {
            db,
            resolver,
            dialect,
            old_library,
            script,
            class,
            definition,
            root,
            plan,
            listed: Vec::new(),
            wildcards: Vec::new(),
            last_type: None,
        })
    }

    pub(crate) fn element_rules(&self, class: Class<'db>) -> &'db [Inherited<'db>] {
        element_rules(self.db, class, self.resolver.root, self.dialect)
    }

    /// The front that lists a member, if it is one of the library that is being converted.
    pub(crate) fn front_of(&self, member: Member<'db>) -> Option<&'db AliasTable> {
        let front = self.db.alias_table(self.resolver.library_view?, Some(member.aliased_by?))?;
        (front.library == self.old_library.library).then_some(front)
    }

    /// The rules of the class that lists a member.
    pub(crate) fn owner_rules(&self, member: Member<'db>) -> impl Iterator<Item = &'db Arc<Rule>> + Clone + use<'db> {
        let (db, script) = (self.db, self.script);
        let names = self.front_of(member).map_or(&[][..], |front| &front.names);
        names.iter().flat_map(move |name| rules_for(db, script, name.clone()))
    }

    /// Whether any element of the class can come from the library.
    pub(crate) fn inherits_from_library(&self) -> bool {
        let bases = &base_classes(self.db, self.class).classes;
        bases.len() > 1
            || self.old_library.top_level_names.contains(&bases[0].top)
            || bases[0].outline.is(moconv_parser::Flags::REDECLARE)
    }

    pub(crate) fn source(&self, node: Node<'_>) -> &'db str {
        source_of(self.db, self.definition, node.id())
    }

    /// The names at both ends of every connect-equation of a class.
    pub(crate) fn connections(root: Node<'db>) -> impl Iterator<Item = NamePath> {
        let sections = root.children_of(Kind::EquationSection).flat_map(Node::subtree);
        sections.filter(|node| node.kind() == Kind::Connect).flat_map(|it| it.children_of(Kind::Name)).map(Node::path)
    }

    pub(crate) fn change(
        &mut self,
        kind: ChangeKind,
        rule: Option<&Arc<Rule>>,
        subject: NodeSpan,
        operations: Vec<Operation>,
    ) {
        if !operations.is_empty() {
            self.plan.changes.push(Change { kind, rule: rule.cloned(), subject, operations });
        }
    }

    pub(crate) fn report(
        &mut self,
        code: Code,
        span: NodeSpan,
        rules: &[&Arc<Rule>],
        message: String,
        help: &'static str,
    ) {
        let mut finding =
            moconv_diagnostics::Diagnostic::new(code, message).at(moconv_rules::Anchor::Code(span)).help(help);
        for &rule in rules {
            finding = finding.with_related(
                moconv_diagnostics::Relation::Rule,
                moconv_rules::Anchor::Rule(self.script, rule.clone()),
            );
        }
        if !self.plan.diagnostics.contains(&finding) {
            self.plan.diagnostics.push(finding);
        }
    }

    /// Reports it if one of `others` contradicts `rule`.
    pub(crate) fn check_conflict<'r>(
        &mut self,
        span: NodeSpan,
        rule: &Arc<Rule>,
        mut others: impl Iterator<Item = &'r Arc<Rule>>,
    ) {
        if let Some(other) = others.find(|other| rule.conflicts_with(other)) {
            self.conflict(span, rule, other);
        }
    }

    pub(crate) fn conflict(&mut self, span: NodeSpan, rule: &Arc<Rule>, other: &Arc<Rule>) {
        let message = format!("two rules for `{}` contradict each other here", rule.class);
        let help = "remove the wrong one from a copy of the script, and give that copy with --script";
        self.report(Code::RuleConflict, span, &[rule, other], message, help);
    }
}

impl<'db> Visitor<'db> for Planner<'db> {
    fn reference(&mut self, reference: &Reference<'_, 'db>) {
        if reference.role == Role::Import { self.import(reference) } else { self.name(reference) }
    }

    fn modification(&mut self, modification: &Modification<'_, 'db>) {
        self.own_declaration(modification);
        self.own_replacement(modification);
        self.modifiers(modification);
    }
}
