//! A handle for one identifier in the name of a modifier. `a(b=1)` and `a.b=1` both have the entries `a` and `a.b`.

use moconv_parser::{Flags, NamePath, NodeId, Symbol, ast};
use moconv_resolve::{Class, Member, Modification};
use moconv_source::NodeSpan;

/// It is as cheap to copy as a reference. Only entries of the same modification can be compared.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    all: &'a [moconv_resolve::Entry<'a>],
    position: usize,
}

impl PartialEq for Entry<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.position == other.position
    }
}

impl<'a> Entry<'a> {
    /// The entries of `modification`, in the order of the text.
    pub(super) fn all(modification: &'a Modification<'a, '_>) -> impl Iterator<Item = Self> + Clone + use<'a> {
        let all = &modification.entries[..];
        (0..all.len()).map(move |position| Self { all, position })
    }

    fn resolved(self) -> &'a moconv_resolve::Entry<'a> {
        &self.all[self.position]
    }

    /// How many entries come before it in the text.
    pub(super) fn position(self) -> usize {
        self.position
    }

    /// The entry `a` for the entry `a.b`.
    pub(super) fn parent(self) -> Option<Self> {
        Some(Self { position: self.resolved().parent_id?.index(), ..self })
    }

    /// The identifiers from the modified class down to this one.
    pub(super) fn path(self) -> &'a NamePath {
        &self.resolved().path
    }

    pub(super) fn name(self) -> Symbol {
        self.path().leaf()
    }

    pub(super) fn ident_id(self) -> NodeId {
        self.resolved().ident.id()
    }

    /// The element that it denotes.
    pub(super) fn member(self) -> Option<Member<'a>> {
        self.resolved().member.found()
    }

    /// The class that it is looked up in.
    pub(super) fn owner(self) -> Option<Class<'a>> {
        Some(self.resolved().owner?.class)
    }

    /// The modifier or redeclaration whose name holds the identifier. Both entries of `a.b=1` have the same one.
    ///
    /// An input of `der(f, x)` has none.
    pub(super) fn argument(self) -> Option<ast::Argument<'a>> {
        self.resolved().argument()
    }

    pub(super) fn argument_id(self) -> NodeId {
        self.argument().map_or_else(|| self.ident_id(), ast::Argument::id)
    }

    pub(super) fn span(self) -> NodeSpan {
        NodeSpan::Node(self.argument_id())
    }

    /// The prefixes of the argument.
    pub(super) fn flags(self) -> Flags {
        self.argument().map(ast::Argument::flags).unwrap_or_default()
    }

    /// The argument, unless it is a redeclaration or a `break`.
    pub(super) fn modifier(self) -> Option<ast::Modifier<'a>> {
        self.argument()?.as_modifier()
    }

    /// Whether both identifiers are in one dotted name.
    pub(super) fn shares_name_with(self, other: Self) -> bool {
        self.argument_id() == other.argument_id()
    }

    /// Whether the name of the argument ends with this identifier.
    pub(super) fn ends_name(self) -> bool {
        self.resolved().is_last
    }

    /// Whether the argument has a list in parentheses, as `x(start=0)=1` does.
    pub(super) fn has_argument_list(self) -> bool {
        self.argument().is_some_and(|argument| argument.node().find::<ast::ArgumentList<'_>>().is_some())
    }

    /// Whether the name of the argument has subscripts, as Modelica 2 allowed in `x[1]=0`.
    pub(super) fn has_subscripts(self) -> bool {
        self.modifier().and_then(ast::Modifier::name).is_some_and(ast::Name::has_subscripts)
    }

    /// Whether it or a modifier around it has subscripts, so that it may set only a part of its element.
    pub(super) fn is_subscripted(self) -> bool {
        std::iter::successors(Some(self), |entry| entry.parent()).any(Self::has_subscripts)
    }

    pub(super) fn description(self) -> Option<ast::Description<'a>> {
        self.argument()?.node().find()
    }

    /// The value that this very element is given. In `a.b=1`, the entry `a` has none.
    pub(super) fn value(self) -> Option<ast::Expression<'a>> {
        if self.ends_name() { self.argument()?.value() } else { None }
    }
}
