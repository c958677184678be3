//! Our edition of the SysML4Modelica profile: its stereotypes and tags, and the file that defines them.

use crate::xmi::{Dialect, Writer};

pub(crate) const NAME: &str = "SysML4Modelica";
pub(crate) const URI: &str = "urn:moconv:SysML4Modelica:1";
/// Raised when an earlier release could misread an export. Every release reads all earlier formats.
pub(crate) const FORMAT: u32 = 1;

/// The tags that repeat an entry of the external annotation, and of `experiment`, each with that entry.
pub(crate) const EXTERNAL_TAGS: [(&str, &str); 2] = [("externalLibrary", "Library"), ("externalInclude", "Include")];
pub(crate) const SIMULATION_TAGS: [(&str, &str); 2] = [("startTime", "StartTime"), ("stopTime", "StopTime")];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Type {
    Flag,
    Text,
    List,
    Count,
    Number,
    /// A reference to a class.
    Class,
    /// An enumeration with its literals, the default first.
    Choice(&'static str, &'static [&'static str]),
}

type Tags = &'static [(&'static str, Type)];

pub(crate) struct Stereotype {
    pub(crate) name: &'static str,
    pub(crate) bases: &'static [&'static str],
    tags: &'static [Tags],
}

const SCOPE: Type = Type::Choice("ModelicaScope", &["none", "inner", "outer", "innerouter"]);
const CAUSALITY: Type = Type::Choice("ModelicaCausality", &["none", "input", "output"]);
const VARIABILITY: Type = Type::Choice("ModelicaVariability", &["continuous", "discrete", "parameter", "constant"]);
const FLOW: Type = Type::Choice("ModelicaFlowFlag", &["none", "flow", "stream"]);
const VISIBILITY: Type = Type::Choice("ModelicaVisibility", &["public", "protected"]);
const PURITY: Type = Type::Choice("ModelicaPurity", &["none", "pure", "impure"]);
const STORAGE: Type = Type::Choice("ModelicaStorage", &["nested", "file", "folder"]);

const ELEMENT: Tags =
    &[("isFinal", Type::Flag), ("isReplaceable", Type::Flag), ("isRedeclare", Type::Flag), ("scope", SCOPE)];
const CLASS: Tags = &[
    ("isPartial", Type::Flag),
    ("isModelicaEncapsulated", Type::Flag),
    ("isOperator", Type::Flag),
    ("isShort", Type::Flag),
    ("fromLibrary", Type::Flag),
    ("storage", STORAGE),
    ("order", Type::Text),
    ("packageOrder", Type::Text),
];
const TYPED: Tags = &[
    ("typeName", Type::Text),
    ("typePath", Type::Text),
    ("modification", Type::List),
    ("hasEmptyModification", Type::Flag),
];
const PREFIXED: Tags =
    &[("causality", CAUSALITY), ("variability", VARIABILITY), ("flowFlag", FLOW), ("arraySize", Type::List)];
const COMPONENT: &[Tags] = &[
    ELEMENT,
    TYPED,
    PREFIXED,
    &[
        ("declarationEquation", Type::Text),
        ("conditionalExpression", Type::Text),
        ("typeDimensions", Type::Count),
        ("isAssignment", Type::Flag),
        ("prefixOrder", Type::Text),
        ("exportedName", Type::Text),
    ],
];
const SECTION: &[Tags] = &[&[("isInitial", Type::Flag)]];

const fn stereotype(name: &'static str, bases: &'static [&'static str], tags: &'static [Tags]) -> Stereotype {
    Stereotype { name, bases, tags }
}

pub(crate) const STEREOTYPES: &[Stereotype] = &[
    stereotype("ModelicaClass", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaModel", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaBlock", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaRecord", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaPackage", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaOperator", &["Class"], &[ELEMENT, CLASS]),
    stereotype("ModelicaConnector", &["Class"], &[ELEMENT, CLASS, &[("isExpandable", Type::Flag)]]),
    stereotype("ModelicaType", &["DataType", "Class"], &[ELEMENT, CLASS, &[("isUnspecified", Type::Flag)]]),
    stereotype(
        "ModelicaFunction",
        &["FunctionBehavior"],
        &[ELEMENT, CLASS, &[("purity", PURITY), ("externalLibrary", Type::Text), ("externalInclude", Type::Text)]],
    ),
    stereotype(
        "ModelicaExtends",
        &["Generalization"],
        &[TYPED, PREFIXED, &[("visibility", VISIBILITY), ("isClassExtends", Type::Flag)]],
    ),
    stereotype("ModelicaConstrainedBy", &["Dependency"], &[TYPED, &[("isSpelledExtends", Type::Flag)]]),
    stereotype("ModelicaDer", &["Dependency"], &[TYPED, &[("variable", Type::List)]]),
    stereotype("ModelicaPart", &["Property"], COMPONENT),
    stereotype("ModelicaPort", &["Port"], COMPONENT),
    stereotype("ModelicaValueProperty", &["Property"], COMPONENT),
    stereotype("ModelicaFunctionParameter", &["Parameter"], COMPONENT),
    stereotype("ModelicaEquation", &["Constraint"], SECTION),
    stereotype("ModelicaAlgorithm", &["Behavior"], SECTION),
    stereotype("ModelicaExternal", &["Behavior"], &[]),
    stereotype(
        "ModelicaConnection",
        &["Connector"],
        &[&[("isInitial", Type::Flag), ("firstEnd", Type::Text), ("secondEnd", Type::Text)]],
    ),
    stereotype("ModelicaAnnotation", &["Comment"], &[]),
    stereotype("ModelicaImport", &["Comment"], &[]),
    stereotype("ModelicaDescription", &["Comment"], &[&[("spelling", Type::Text)]]),
    stereotype(
        "ModelicaSimulation",
        &["Class"],
        &[&[("startTime", Type::Number), ("stopTime", Type::Number), ("model", Type::Class)]],
    ),
    stereotype("ModelicaExport", &["Package"], &[&[("format", Type::Count)]]),
];

impl Stereotype {
    pub(crate) fn tags(&self) -> impl Iterator<Item = (&'static str, Type)> {
        self.tags.iter().copied().flatten().copied()
    }
}

fn enumerations() -> impl Iterator<Item = (&'static str, &'static [&'static str])> {
    let all = [SCOPE, CAUSALITY, VARIABILITY, FLOW, VISIBILITY, PURITY, STORAGE].into_iter();
    all.filter_map(|kind| if let Type::Choice(name, literals) = kind { Some((name, literals)) } else { None })
}

const ECORE_SOURCE: &str = "http://www.eclipse.org/uml2/2.0.0/UML";

/// The name and the content of the file that defines the profile, which belongs beside every export.
pub fn profile(dialect: Dialect) -> (&'static str, String) {
    let mut out = Writer::new();
    out.open("xmi:XMI", &dialect.namespaces());
    out.open(
        "uml:Profile",
        &[("xmi:id", "profile"), ("name", NAME), ("URI", URI), ("metamodelReference", "metamodel")],
    );
    if dialect == Dialect::Papyrus {
        ecore(&mut out);
    }
    out.open("packageImport", &[("xmi:type", "uml:PackageImport"), ("xmi:id", "metamodel")]);
    out.leaf("importedPackage", &[("xmi:type", "uml:Model"), ("href", &dialect.metaclass("_0"))]);
    out.close();
    for (name, literals) in enumerations() {
        out.open("packagedElement", &[("xmi:type", "uml:Enumeration"), ("xmi:id", name), ("name", name)]);
        for literal in literals {
            out.leaf(
                "ownedLiteral",
                &[("xmi:type", "uml:EnumerationLiteral"), ("xmi:id", &format!("{name}.{literal}")), ("name", literal)],
            );
        }
        out.close();
    }
    STEREOTYPES.iter().for_each(|stereotype| define(&mut out, dialect, stereotype));
    (dialect.profile_file(), out.finish())
}

fn define(out: &mut Writer, dialect: Dialect, stereotype: &Stereotype) {
    let name = stereotype.name;
    let bounds = |out: &mut Writer, id: &str, is_many: bool| {
        out.leaf("lowerValue", &[("xmi:type", "uml:LiteralInteger"), ("xmi:id", &format!("{id}.lower"))]);
        let upper = if is_many { "*" } else { "1" };
        out.leaf(
            "upperValue",
            &[("xmi:type", "uml:LiteralUnlimitedNatural"), ("xmi:id", &format!("{id}.upper")), ("value", upper)],
        );
        out.close();
    };
    out.open("packagedElement", &[("xmi:type", "uml:Stereotype"), ("xmi:id", name), ("name", name)]);
    for base in stereotype.bases {
        let (id, extension) = (format!("{name}.base_{base}"), format!("{name}.{base}"));
        out.open(
            "ownedAttribute",
            &[
                ("xmi:type", "uml:Property"),
                ("xmi:id", &id),
                ("name", &format!("base_{base}")),
                ("association", &extension),
            ],
        );
        out.leaf("type", &[("xmi:type", "uml:Class"), ("href", &dialect.metaclass(base))]);
        bounds(out, &id, false);
    }
    for (tag, kind) in stereotype.tags() {
        let id = format!("{name}.{tag}");
        let mut attributes = vec![("xmi:type", "uml:Property"), ("xmi:id", &id), ("name", tag)];
        let primitive = |name: &str| Some(("uml:PrimitiveType", dialect.primitive(name)));
        let foreign = match kind {
            Type::Flag => primitive("Boolean"),
            Type::Text => primitive("String"),
            Type::Count => primitive("Integer"),
            Type::Number => primitive("Real"),
            Type::Class => Some(("uml:Class", dialect.metaclass("Class"))),
            Type::List => {
                attributes.extend([("isOrdered", "true"), ("isUnique", "false")]);
                primitive("String")
            }
            Type::Choice(enumeration, _) => {
                attributes.push(("type", enumeration));
                None
            }
        };
        out.open("ownedAttribute", &attributes);
        foreign.iter().for_each(|(metaclass, href)| out.leaf("type", &[("xmi:type", metaclass), ("href", href)]));
        bounds(out, &id, kind == Type::List);
    }
    out.close();
    for base in stereotype.bases {
        let id = format!("{name}.{base}");
        let (end, ends) = (format!("{id}.end"), format!("{id}.end {name}.base_{base}"));
        out.open(
            "packagedElement",
            &[
                ("xmi:type", "uml:Extension"),
                ("xmi:id", &id),
                ("name", &format!("{base}_{name}")),
                ("memberEnd", &ends),
            ],
        );
        let own = [("xmi:type", "uml:ExtensionEnd"), ("xmi:id", &end), ("name", &format!("extension_{name}"))];
        out.leaf(
            "ownedEnd",
            &[&own[..], &[("type", name), ("aggregation", "composite"), ("association", &id)]].concat(),
        );
        out.close();
    }
}

/// Eclipse UML2 knows a profile only by this second definition of it.
fn ecore(out: &mut Writer) {
    let link = |out: &mut Writer, name: &str| {
        let id = format!("e.{name}.uml");
        out.leaf(
            "eAnnotations",
            &[("xmi:type", "ecore:EAnnotation"), ("xmi:id", &id), ("source", ECORE_SOURCE), ("references", name)],
        );
    };
    let metaclass = |name: &str| ("ecore:EClass", format!("http://www.eclipse.org/uml2/5.0.0/UML#//{name}"));
    out.open("eAnnotations", &[("xmi:type", "ecore:EAnnotation"), ("xmi:id", "definition"), ("source", ECORE_SOURCE)]);
    out.open(
        "contents",
        &[("xmi:type", "ecore:EPackage"), ("xmi:id", "ecore"), ("name", NAME), ("nsURI", URI), ("nsPrefix", NAME)],
    );
    for (name, literals) in enumerations() {
        out.open("eClassifiers", &[("xmi:type", "ecore:EEnum"), ("xmi:id", &format!("e.{name}")), ("name", name)]);
        link(out, name);
        for (value, literal) in literals.iter().enumerate() {
            let id = format!("e.{name}.{literal}");
            out.leaf(
                "eLiterals",
                &[
                    ("xmi:type", "ecore:EEnumLiteral"),
                    ("xmi:id", &id),
                    ("name", literal),
                    ("value", &value.to_string()),
                ],
            );
        }
        out.close();
    }
    for stereotype in STEREOTYPES {
        let name = stereotype.name;
        out.open("eClassifiers", &[("xmi:type", "ecore:EClass"), ("xmi:id", &format!("e.{name}")), ("name", name)]);
        link(out, name);
        let bases = stereotype.bases.iter().map(|base| (format!("base_{base}"), Type::Class, *base));
        for (tag, kind, base) in bases.chain(stereotype.tags().map(|(tag, kind)| (tag.to_owned(), kind, "Class"))) {
            let data =
                |name: &str| Some(("ecore:EDataType", format!("http://www.eclipse.org/emf/2002/Ecore#//{name}")));
            let (feature, foreign) = match kind {
                Type::Flag => ("ecore:EAttribute", data("EBoolean")),
                Type::Text | Type::List => ("ecore:EAttribute", data("EString")),
                Type::Count => ("ecore:EAttribute", data("EInt")),
                Type::Number => ("ecore:EAttribute", data("EDoubleObject")),
                Type::Class => ("ecore:EReference", Some(metaclass(base))),
                Type::Choice(..) => ("ecore:EAttribute", None),
            };
            let (id, local) = (
                format!("e.{name}.{tag}"),
                if let Type::Choice(it, _) = kind { format!("e.{it}") } else { String::new() },
            );
            let mut attributes = vec![("xmi:type", feature), ("xmi:id", &id), ("name", &tag)];
            attributes.extend(foreign.is_none().then_some(("eType", &local[..])));
            attributes.extend([("upperBound", "-1"), ("unique", "false")].into_iter().filter(|_| kind == Type::List));
            out.open("eStructuralFeatures", &attributes);
            foreign.iter().for_each(|(metaclass, href)| out.leaf("eType", &[("xmi:type", metaclass), ("href", href)]));
            out.close();
        }
        out.close();
    }
    out.close();
    out.close();
}
