//! Turns the elements of a SysML model into Modelica files. The text is always built from the elements.
//!
//! `model` says what each element is in Modelica, and `validate` refuses a model that cannot be imported at all.
//! `files` decides which classes get a file, and `class` prints each of them with the help of the other modules.
//! What Modelica cannot express is left out and listed by `report`.

mod arrange;
mod behavior;
mod class;
mod comments;
mod component;
mod connection;
mod export_record;
mod files;
mod member;
mod model;
mod modification;
mod names;
mod prefixes;
mod printer;
mod renames;
mod report;
#[cfg(test)]
mod tests;
mod translate;
mod type_name;
mod validate;

pub(crate) use self::translate::import_bytes;
