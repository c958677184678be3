//! XML as a tree, read without recursion. No entity is expanded but the five that XML predefines.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::xmi::{CONTROL_BASE, unstored};

const MAX_DEPTH: usize = 250;

#[derive(Default)]
struct Data<'t> {
    /// With its prefix.
    name: &'t str,
    attributes: Vec<(&'t str, Cow<'t, str>)>,
    text: Cow<'t, str>,
    parent: u32,
    children: Vec<u32>,
}

pub(super) struct Document<'t> {
    /// Node 0 holds the top element of each text.
    nodes: Vec<Data<'t>>,
    /// What the text calls the namespace of XMI; in the nodes it is always `xmi`.
    xmi_prefix: Option<&'t str>,
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'d> {
    document: &'d Document<'d>,
    pub(super) index: u32,
}

/// The value of raw text, with line ends as XML defines them.
fn value(raw: &str) -> Result<Cow<'_, str>, String> {
    let unescape =
        |raw| quick_xml::escape::unescape(raw).map_err(|error| format!("{error}; entities are not expanded"));
    let is_control = |c: char| (CONTROL_BASE..CONTROL_BASE + 34).contains(&u32::from(c));
    if !raw.contains('\r') && (raw.is_ascii() || !raw.contains(is_control)) {
        return unescape(raw);
    }
    let plain = raw.replace("\r\n", "\n").replace('\r', "\n");
    let restored = |c: char| if is_control(c) { unstored(u32::from(c) - CONTROL_BASE).unwrap_or(c) } else { c };
    Ok(quick_xml::escape::unescape(&plain).map_err(|error| error.to_string())?.chars().map(restored).collect())
}

impl<'t> Document<'t> {
    pub(super) fn parse(texts: &'t [String]) -> Result<Self, String> {
        let mut document = Self { nodes: vec![Data::default()], xmi_prefix: None };
        for text in texts {
            let mut reader = Reader::from_str(text);
            document.read(text, &mut reader).map_err(|reason| {
                let before = &text.as_bytes()[..(reader.buffer_position() as usize).min(text.len())];
                format!(
                    "it is not sound XML, in line {}: {reason}",
                    before.iter().filter(|&&byte| byte == b'\n').count() + 1
                )
            })?;
        }
        Ok(document)
    }

    fn read(&mut self, text: &'t str, reader: &mut Reader<&'t [u8]>) -> Result<(), String> {
        let mut open = vec![0];
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| error.to_string())?;
            let (raw, current) =
                (text.get(start..reader.buffer_position() as usize).unwrap_or_default(), open[open.len() - 1]);
            let piece = match event {
                Event::Start(_) | Event::Empty(_) => {
                    let is_empty = matches!(event, Event::Empty(_));
                    let index =
                        self.add(raw.get(1..raw.len() - 1 - usize::from(is_empty)).unwrap_or_default(), current)?;
                    open.extend((!is_empty).then_some(index));
                    (open.len() <= MAX_DEPTH)
                        .then_some(())
                        .ok_or(format!("it is nested more than {MAX_DEPTH} levels deep"))?;
                    continue;
                }
                Event::End(_) => {
                    open.pop_if(|index| *index != 0);
                    continue;
                }
                Event::Text(_) | Event::GeneralRef(_) if self.nodes[current as usize].children.is_empty() => {
                    value(raw)?
                }
                Event::CData(_) => raw.trim_start_matches("<![CDATA[").strip_suffix("]]>").unwrap_or_default().into(),
                Event::DocType(_) => {
                    return Err("it has a DOCTYPE, which XMI does not use; entities are not expanded".to_owned());
                }
                Event::Eof if open.len() > 1 => {
                    return Err(format!("it is truncated: `{}` is not closed", self.nodes[current as usize].name));
                }
                Event::Eof => return Ok(()),
                _ => continue,
            };
            let text = &mut self.nodes[current as usize].text;
            if text.is_empty() { *text = piece } else { text.to_mut().push_str(&piece) }
        }
    }

    /// `tag` is what stands between the angle brackets.
    fn add(&mut self, tag: &'t str, parent: u32) -> Result<u32, String> {
        let name = tag.split_ascii_whitespace().next().unwrap_or_default();
        let mut attributes = Vec::new();
        for attribute in quick_xml::events::attributes::Attributes::new(tag, name.len()).with_checks(false) {
            let attribute = attribute.map_err(|error| error.to_string())?;
            let Cow::Borrowed(raw) = attribute.value else { continue };
            let utf8 = |bytes| std::str::from_utf8(bytes).map_err(|error| error.to_string());
            attributes.push((utf8(attribute.key.0)?, value(utf8(raw)?)?));
        }
        let is_xmi = |uri: &str| uri.contains("omg.org/XMI") || uri.contains("omg.org/spec/XMI");
        let declared = attributes.iter().find_map(|(key, uri)| key.strip_prefix("xmlns:").filter(|_| is_xmi(uri)));
        self.xmi_prefix = declared.or(self.xmi_prefix);
        for (key, _) in attributes.iter_mut().filter(|_| self.xmi_prefix != Some("xmi")) {
            let local =
                key.split_once(':').filter(|(prefix, _)| Some(*prefix) == self.xmi_prefix).map(|(_, local)| local);
            *key = ["xmi:id", "xmi:idref", "xmi:type"]
                .into_iter()
                .find(|it| it.strip_prefix("xmi:") == local)
                .unwrap_or(key);
        }
        let index = self.nodes.len() as u32;
        self.nodes[parent as usize].children.push(index);
        self.nodes.push(Data { name, attributes, parent, ..Data::default() });
        Ok(index)
    }
}

impl<'d> Document<'d> {
    pub(super) fn nodes(&'d self) -> impl Iterator<Item = Node<'d>> {
        (1..self.nodes.len() as u32).map(|index| Node { document: self, index })
    }
}

impl<'d> Node<'d> {
    fn data(self) -> &'d Data<'d> {
        &self.document.nodes[self.index as usize]
    }

    /// Without its prefix.
    pub(super) fn tag_name(self) -> &'d str {
        self.data().name.rsplit(':').next().unwrap_or_default()
    }

    pub(super) fn has_prefix(self) -> bool {
        self.data().name.contains(':')
    }

    pub(super) fn parent(self) -> Option<Self> {
        Some(Self { index: self.data().parent, ..self }).filter(|parent| parent.index != 0)
    }

    pub(super) fn children(self) -> impl Iterator<Item = Node<'d>> + Clone {
        self.data().children.iter().map(move |&index| Self { index, ..self })
    }

    pub(super) fn children_named(self, name: &'static str) -> impl Iterator<Item = Node<'d>> + Clone {
        self.children().filter(move |child| child.data().name == name)
    }

    pub(super) fn attributes(self) -> impl Iterator<Item = (&'d str, &'d str)> {
        self.data().attributes.iter().map(|(name, value)| (*name, &**value))
    }

    pub(super) fn attribute(self, name: &str) -> Option<&'d str> {
        self.attributes().find(|(other, _)| *other == name).map(|(_, value)| value)
    }

    pub(super) fn id(self) -> Option<&'d str> {
        self.attribute("xmi:id")
    }

    /// The values of a property, which XMI may write as an attribute or as child elements.
    pub(super) fn values(self, property: &'d str) -> impl Iterator<Item = &'d str> {
        let children =
            self.children().filter(move |child| child.data().name == property && child.attribute("href").is_none());
        self.attribute(property)
            .into_iter()
            .chain(children.map(|child| child.attribute("xmi:idref").unwrap_or(&child.data().text)))
    }

    /// The first value that is not blank.
    pub(super) fn get(self, property: &'d str) -> Option<&'d str> {
        self.values(property).find(|value| !value.trim().is_empty())
    }

    /// Eclipse leaves the type out where it is the one that the owning property has.
    pub(super) fn metaclass(self) -> &'d str {
        match (self.attribute("xmi:type").or(self.attribute("xsi:type")), self.tag_name()) {
            (Some(stated), _) => stated.rsplit(':').next().unwrap_or_default(),
            (None, "ownedAttribute") => "Property",
            (None, "ownedConnector") => "Connector",
            (None, "ownedRule") => "Constraint",
            (None, name) => name,
        }
    }
}
