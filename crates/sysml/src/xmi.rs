//! Writes UML elements as XMI, in the dialect of one family of tools.

use crate::profile::{NAME, STEREOTYPES, Type, URI};
use crate::uml::{Application, Element};

/// XML cannot hold most control characters, so each is stored as this private character plus its number.
pub(crate) const CONTROL_BASE: u32 = 0x10_ff00;

/// The character that is stored as [`CONTROL_BASE`] plus a number. U+FFFE and U+FFFF follow the control characters.
pub(crate) fn unstored(number: u32) -> Option<char> {
    char::from_u32(if number < 32 { number } else { 0xfffe + number % 2 })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Eclipse UML2, in a `.uml` file.
    Papyrus,
    /// The OMG's namespaces, as Cameo writes them, in an `.xmi` file.
    Omg,
}

impl Dialect {
    fn choose<T>(self, papyrus: T, omg: T) -> T {
        if self == Self::Papyrus { papyrus } else { omg }
    }

    pub(crate) fn profile_file(self) -> &'static str {
        self.choose("SysML4Modelica.profile.uml", "SysML4Modelica.profile.xmi")
    }

    pub(crate) fn namespaces(self) -> Vec<(&'static str, &'static str)> {
        let uml = self.choose("http://www.eclipse.org/uml2/5.0.0/UML", "http://www.omg.org/spec/UML/20131001");
        let eclipse = [("xmi:version", "20131001"), ("xmlns:ecore", "http://www.eclipse.org/emf/2002/Ecore")];
        let mut namespaces = vec![("xmlns:xmi", "http://www.omg.org/spec/XMI/20131001"), ("xmlns:uml", uml)];
        namespaces.extend(eclipse.into_iter().filter(|_| self == Self::Papyrus));
        namespaces
    }

    pub(crate) fn metaclass(self, name: &str) -> String {
        format!(
            "{}#{name}",
            self.choose("pathmap://UML_METAMODELS/UML.metamodel.uml", "http://www.omg.org/spec/UML/20131001/UML.xmi")
        )
    }

    pub(crate) fn primitive(self, name: &str) -> String {
        let library = self.choose(
            "pathmap://UML_LIBRARIES/UMLPrimitiveTypes.library.uml",
            "http://www.omg.org/spec/UML/20131001/PrimitiveTypes.xmi",
        );
        format!("{library}#{name}")
    }

    /// A whole file: the model, and after it the stereotypes that are applied in it.
    pub(crate) fn document(self, model: &Element) -> String {
        let (mut out, location) = (Writer::new(), format!("{URI} {}#ecore", self.profile_file()));
        let mut namespaces = self.namespaces();
        namespaces.push(("xmlns:SysML4Modelica", URI));
        let eclipse = [
            ("xmlns:Blocks", "http://www.eclipse.org/papyrus/sysml/1.6/SysML/Blocks"),
            ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
            ("xsi:schemaLocation", &location),
        ];
        let own = self.choose(&eclipse[..], &[("xmlns:sysml", "http://www.omg.org/spec/SysML/20181001/SysML")]);
        out.open("xmi:XMI", &[&namespaces[..], own].concat());
        start(&mut out, model);
        self.apply_profiles(&mut out);
        out.close();
        self.applications(&mut out, model);
        out.finish()
    }

    fn apply_profiles(self, out: &mut Writer) {
        let sysml = self.choose(
            "pathmap://SysML16_PROFILES/SysML.profile.uml#SysML.package_packagedElement_Blocks",
            "http://www.omg.org/spec/SysML/20181001/SysML.xmi#SysML",
        );
        let (ours, definition) = (format!("{}#profile", self.profile_file()), format!("{}#ecore", self.profile_file()));
        for (id, profile, ecore) in [
            ("sysml", sysml, "http://www.eclipse.org/papyrus/sysml/1.6/SysML#//blocks"),
            ("modelica", &ours, &definition),
        ] {
            out.open(
                "profileApplication",
                &[("xmi:type", "uml:ProfileApplication"), ("xmi:id", &format!("applied.{id}"))],
            );
            if self == Self::Papyrus {
                let source = ("source", "http://www.eclipse.org/uml2/2.0.0/UML");
                out.open(
                    "eAnnotations",
                    &[("xmi:type", "ecore:EAnnotation"), ("xmi:id", &format!("applied.{id}.ecore")), source],
                );
                out.leaf("references", &[("xmi:type", "ecore:EPackage"), ("href", ecore)]);
                out.close();
            }
            out.leaf("appliedProfile", &[("xmi:type", "uml:Profile"), ("href", profile)]);
            out.close();
        }
    }

    fn applications(self, out: &mut Writer, element: &Element) {
        element.stereotypes.iter().for_each(|application| self.application(out, element, application));
        element.children.iter().for_each(|child| self.applications(out, child));
    }

    fn application(self, out: &mut Writer, element: &Element, application: &Application) {
        let ours = STEREOTYPES.iter().find(|it| it.name == application.stereotype);
        let metaclass = if element.metaclass == "Enumeration" { "DataType" } else { element.metaclass };
        let base = ours
            .and_then(|it| it.bases.iter().find(|base| **base == metaclass).or(it.bases.first()))
            .map_or(metaclass, |base| base);
        let is_list =
            |tag: &str| ours.is_some_and(|it| it.tags().any(|(name, kind)| name == tag && kind == Type::List));
        let (id, base, target) = (
            element.id.part("«»").part(application.stereotype).to_string(),
            format!("base_{base}"),
            element.id.to_string(),
        );
        let mut attributes = vec![("xmi:id", &id[..]), (&base, &target)];
        attributes
            .extend(application.tags.iter().filter(|(tag, _)| !is_list(tag)).map(|(tag, value)| (*tag, &value[..])));
        let prefix = if ours.is_some() { NAME } else { self.choose("Blocks", "sysml") };
        out.open(&format!("{prefix}:{}", application.stereotype), &attributes);
        application.tags.iter().filter(|(tag, _)| is_list(tag)).for_each(|(tag, value)| out.text(tag, value));
        out.close();
    }
}

/// Writes an element, and leaves it open.
fn start(out: &mut Writer, element: &Element) {
    let (metaclass, id) = (format!("uml:{}", element.metaclass), element.id.to_string());
    let mut attributes = vec![("xmi:type", &metaclass[..]), ("xmi:id", &id)];
    attributes.extend(element.attributes.iter().map(|(name, value)| (*name, &value[..])));
    out.open(element.feature, &attributes);
    element.texts.iter().for_each(|(property, text)| out.text(property, text));
    for child in &element.children {
        start(out, child);
        out.close();
    }
}

/// XML with one element on each line. Every value goes through [`Writer::escape`].
pub(crate) struct Writer {
    text: String,
    open: Vec<String>,
    /// Whether the last start tag still lacks its `>`.
    is_in_tag: bool,
}

impl Writer {
    pub(crate) fn new() -> Self {
        Self { text: "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned(), open: Vec::new(), is_in_tag: false }
    }

    fn new_line(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        self.text.extend(std::iter::repeat_n("  ", self.open.len()));
    }

    /// A reader turns white space in an attribute into spaces, and a carriage return anywhere into a line feed.
    fn escape(&mut self, value: &str, is_attribute: bool) {
        for c in value.chars() {
            match c {
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '&' => self.text.push_str("&amp;"),
                '"' if is_attribute => self.text.push_str("&quot;"),
                '\n' | '\t' if !is_attribute => self.text.push(c),
                '\r' | '\n' | '\t' => self.text.push_str(&format!("&#{};", u32::from(c))),
                '\0'..' ' => self.text.extend(char::from_u32(CONTROL_BASE + u32::from(c))),
                '\u{fffe}' | '\u{ffff}' => self.text.extend(char::from_u32(CONTROL_BASE + 32 + u32::from(c) % 2)),
                c => self.text.push(c),
            }
        }
    }

    pub(crate) fn open(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.new_line();
        self.text.extend(["<", name]);
        for (attribute, value) in attributes {
            self.text.extend([" ", attribute, "=\""]);
            self.escape(value, true);
            self.text.push('"');
        }
        self.open.push(name.to_owned());
        self.is_in_tag = true;
    }

    pub(crate) fn close(&mut self) {
        let name = self.open.pop().unwrap_or_default();
        if std::mem::take(&mut self.is_in_tag) {
            return self.text.push_str("/>\n");
        }
        self.new_line();
        self.text.extend(["</", &name, ">\n"]);
    }

    pub(crate) fn leaf(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.open(name, attributes);
        self.close();
    }

    fn text(&mut self, name: &str, value: &str) {
        self.new_line();
        self.text.extend(["<", name, ">"]);
        self.escape(value, false);
        self.text.extend(["</", name, ">\n"]);
    }

    pub(crate) fn finish(mut self) -> String {
        while !self.open.is_empty() {
            self.close();
        }
        self.text
    }
}
