//! Converts the names of models and results in a simulation script (a `.mos` file) of Dymola or OpenModelica.

use moconv_lexer::TokenKind;
use moconv_parser::{NamePath, Symbol, TextRange, TextSize};
use moconv_resolve::mentions_in_text;

use super::dotted_name::DottedName;
use super::editor::{Editor, list_items};
use super::modifiers::Modifiers;
use super::script_tokens::{Word, words};

/// The commands whose first argument is the model that later results belong to.
const MODEL_COMMANDS: &str = "simulateModel simulateExtendedModel simulateMultiExtendedModel simulateMultiResultsModel \
    translateModel translateModelFMU translateModelExport linearizeModel simulate buildModel buildModelFMU linearize \
    optimize";

/// Dymola's commands whose arguments 9 and 11, counted from 0, are `initialNames` and `finalNames`.
const EXTENDED_COMMANDS: &str = "simulateExtendedModel simulateMultiExtendedModel simulateMultiResultsModel";

/// Other commands whose first argument is a class.
const CLASS_COMMANDS: &str = "checkModel instantiateModel getClassText loadModel";

/// The commands whose first argument is a class, and whose second one is a parameter of it.
const PARAMETER_COMMANDS: &str = "setParameterValue setComponentModifierValue setElementModifierValue";

/// The arguments and variables that hold the names of results.
const RESULT_LISTS: &str = "y x finalNames resultNames compareVars signals vars variables";

/// A script with one of these holds conversion rules, which must keep their old names.
const RULES: &str = "convertClass convertClassIf convertElement convertModifiers convertMessage";

/// Whether a result file that has the last identifier of its model as its name follows that model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ResultFiles {
    KeepNames,
    FollowModels,
}

/// Results belong to `model` until a command names another one.
pub(super) fn convert(editor: &mut Editor<'_, '_>, mut model: Option<NamePath>, result_files: ResultFiles) {
    let words = words(editor.text);
    if words.iter().any(|word| RULES.split(' ').any(|rule| rule.eq_ignore_ascii_case(word.argument.command))) {
        return;
    }
    let mut modified = None;
    // The argument that is being read, if its strings are joined to a model with modifiers, or to a list of overrides.
    let mut problem: Option<(usize, Modifiers)> = None;
    let mut overrides: Option<(usize, NamePath)> = None;
    for (position, word) in words.iter().enumerate() {
        let (argument, start) = (word.argument, word.range.start());
        if let Some((_, modifiers)) = problem.as_mut().filter(|(id, _)| *id == argument.id) {
            if let (Some(model), true) = (&model, word.is_string) {
                modifiers.convert(editor, model, word.range);
            }
        } else if names_model(word) {
            let name = editor.full_name(start);
            let mut modifiers = Modifiers::default();
            if let Some(name) = name.as_ref().filter(|_| word.is_string) {
                modifiers.convert(editor, &name.path, TextRange::new(name.end(), word.range.end()));
            }
            (problem, model) = (Some((argument.id, modifiers)), name.map(|name| name.path));
        } else if argument.is_at(CLASS_COMMANDS, 0) || argument.is_at(PARAMETER_COMMANDS, 0) {
            modified = editor.full_name(start).map(|name| name.path);
        } else if let (true, Some(class)) = (argument.is_at(PARAMETER_COMMANDS, 1), &modified) {
            editor.setting(class, &[], start);
        } else if let Some((_, model)) = overrides.as_ref().filter(|(id, _)| *id == argument.id && word.is_string) {
            editor.overrides(model, word.text.split(" -").next().unwrap_or_default());
            convert_flags(editor, model, word.text);
        } else if word.is_string && (word.text.contains("-override") || word.text.contains("-output")) {
            // Flags in a variable are for the next simulation.
            let next =
                if argument.command.is_empty() { words[position..].iter().find(|it| names_model(it)) } else { None };
            let next = next.and_then(|it| DottedName::read(editor.text, it.range.start())).map(|name| name.path);
            if let Some(model) = next.or(model.clone()) {
                convert_flags(editor, &model, word.text);
                overrides = Some((argument.id, model));
            }
        } else if !model.as_ref().is_some_and(|model| convert_for_model(editor, model, word, result_files)) {
            convert_elsewhere(editor, word);
        }
    }
}

fn convert_flags(editor: &mut Editor<'_, '_>, model: &NamePath, flags: &str) {
    if let Some(list) = flag_value(flags, "-override") {
        editor.overrides(model, list);
    }
    for name in flag_value(flags, "-output").into_iter().flat_map(list_items) {
        editor.result(model, editor.offset_of(name));
    }
}

fn names_model(word: &Word<'_>) -> bool {
    let argument = word.argument;
    let is_first = argument.name.is_none() && argument.is_at(MODEL_COMMANDS, 0);
    is_first
        || (argument.is_named("problem modelToOpen className") && argument.is_at(MODEL_COMMANDS, argument.position))
}

/// Returns whether the word stands where the script speaks of `model`.
fn convert_for_model(editor: &mut Editor<'_, '_>, model: &NamePath, word: &Word<'_>, files: ResultFiles) -> bool {
    let (argument, start) = (word.argument, word.range.start());
    let is_by_position = argument.is_at("plot val plotParametric", 0)
        || argument.is_at("plotParametric readTrajectory readSimulationResult existTrajectoryNames", 1)
        || argument.is_at(EXTENDED_COMMANDS, 11);
    if argument.is_named(RESULT_LISTS) || (argument.name.is_none() && is_by_position) {
        // OpenModelica writes the names of results without quotes. But `y=Lib.f(1)` names no result.
        let is_result = word.is_string || !editor.planner.is_class(&[Symbol::new(word.text)]);
        if is_result {
            editor.result(model, start);
        }
        return is_result;
    }
    if !word.is_string {
        // Dymola sets a parameter of the translated model by a statement such as `tank.h = 2`.
        let rest = &editor.text[start.into()..];
        let target = rest.split(|c: char| !c.is_alphanumeric() && !"_.[,] ".contains(c)).next().unwrap_or_default();
        let is_assigned = ["=", ":="].iter().any(|it| rest[target.len()..].starts_with(it));
        if argument.command.is_empty() && is_assigned && !editor.planner.is_class(&[Symbol::new(word.text)]) {
            return editor.setting(model, &[], start).is_some();
        }
        return argument.command == "apply" && convert_plot_expression(editor, model, word, files);
    }
    if argument.is_named("initialNames") || (argument.name.is_none() && argument.is_at(EXTENDED_COMMANDS, 9)) {
        editor.setting(model, &[], start);
    } else if argument.is_named("variableFilter") {
        word.text.split('|').for_each(|pattern| editor.result(model, editor.offset_of(pattern)));
    } else {
        return convert_result_file(editor, model, word, files);
    }
    true
}

/// In Dymola's `apply(Result[end].a.b)`, the name starts with that of the result file.
fn convert_plot_expression(editor: &mut Editor<'_, '_>, model: &NamePath, word: &Word<'_>, files: ResultFiles) -> bool {
    let after = &editor.text[word.range.end().into()..];
    let Some((_, rest)) = after.split_once(']').filter(|_| word.next == TokenKind::LBracket) else { return false };
    convert_result_file(editor, model, word, files);
    if let Some(name) = rest.strip_prefix('.') {
        editor.result(model, editor.offset_of(name));
    }
    true
}

/// OpenModelica calls a result `Lib.Pump_res.mat`, and scripts for Dymola usually call it `Pump`.
fn convert_result_file(editor: &mut Editor<'_, '_>, model: &NamePath, word: &Word<'_>, files: ResultFiles) -> bool {
    let stem = ["_res.mat", "_res.csv", ".mat", ".csv"].into_iter().find_map(|ending| word.text.strip_suffix(ending));
    let is_file_name = !word.is_string || word.argument.is_named("resultFile fileNamePrefix");
    let Some(stem) = stem.or(is_file_name.then_some(word.text)) else { return false };
    let Some(rename) = editor.planner.class_name(model) else { return false };
    let follows = files == ResultFiles::FollowModels;
    let new = if stem == model.to_string() && (follows || word.text[stem.len()..].starts_with("_res")) {
        rename.new
    } else if stem == model.leaf().as_str() && follows {
        NamePath::parse(&rename.new).unwrap_or_default().leaf().to_string()
    } else {
        return false;
    };
    editor.replace(TextRange::at(word.range.start(), TextSize::of(stem)), new, rename.rule);
    true
}

/// Converts the links in a string, or a full name in the code of the script.
fn convert_elsewhere(editor: &mut Editor<'_, '_>, word: &Word<'_>) {
    if word.is_string {
        for mention in mentions_in_text(word.text) {
            editor.mention(&mention, None, |range| range + word.range.start());
        }
    } else if word.next == TokenKind::Dot {
        editor.full_name(word.range.start());
    }
}

/// The value after `flag=` or `flag ` in a command line.
fn flag_value<'t>(flags: &'t str, flag: &str) -> Option<&'t str> {
    let mut values = flags.match_indices(flag).filter_map(|(at, _)| flags[at + flag.len()..].strip_prefix(['=', ' ']));
    values.next()?.trim_start_matches(['\\', '"', '\'']).split(" -").next()
}

/// Each file that the script gives to OpenModelica's `-overrideFile`, with the model that it is for.
pub fn override_files(text: &str) -> Vec<(NamePath, String)> {
    let mut model = None;
    let mut files = Vec::new();
    for word in words(text) {
        if names_model(&word) {
            model = DottedName::read(text, word.range.start()).map(|name| name.path);
        } else if let (Some(model), Some(file)) = (&model, flag_value(word.text, "-overrideFile")) {
            files.push((model.clone(), file.trim_end_matches(['\\', '"', '\'', ' ']).to_owned()));
        }
    }
    files
}

/// The versions of `library` that the script loads, as in `loadModel(Lib, {"1.0"})`. The ranges have no quotes.
pub fn loaded_versions(text: &str, library: &str) -> Vec<TextRange> {
    const COMMANDS: &str = "loadModel installPackage";
    if !COMMANDS.split(' ').any(|command| text.contains(command)) {
        return Vec::new();
    }
    let mut is_library = false;
    let mut ranges = Vec::new();
    for word in words(text) {
        if word.argument.is_at(COMMANDS, 0) {
            is_library = word.text == library;
        } else if is_library && word.is_string && word.argument.is_at(COMMANDS, 1) {
            ranges.push(word.range);
        }
    }
    ranges
}
