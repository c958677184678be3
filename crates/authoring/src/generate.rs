//! Infers a conversion script from two versions of a library.

mod rules;
mod script;
#[cfg(test)]
mod tests;

pub use self::script::GeneratedScript;
use crate::inventory::Inventory;
use crate::matching::match_classes;

pub fn infer_script(old: &Inventory, new: &Inventory) -> GeneratedScript {
    script::write_script(&rules::infer_rules(&match_classes(old, new)))
}
