//! Converts the names of models and results in a simulation script (a `.mos` file) of Dymola or OpenModelica.

use moconv_lexer::{TokenKind, significant_tokens};
use moconv_parser::{NamePath, Symbol, TextRange, TextSize};
use moconv_resolve::mentions_in_text;

use super::dotted_name::DottedName;
use super::editor::Editor;
use super::script_tokens::{Word, words};

/// The commands whose first argument is the model that later results belong to.
const MODEL_COMMANDS: &str = "simulateModel simulateExtendedModel simulateMultiExtendedModel simulateMultiResultsModel \
    translateModel translateModelFMU translateModelExport linearizeModel simulate buildModel buildModelFMU linearize \
    optimize";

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
    for word in words {
        let (argument, start) = (word.argument, word.range.start());
        if names_model(&word) {
            let name = editor.full_name(start);
            if let Some(name) = name.as_ref().filter(|_| word.is_string) {
                convert_modifiers(editor, &name.path, TextRange::new(name.end(), word.range.end()));
            }
            model = name.map(|name| name.path);
        } else if argument.is_at(CLASS_COMMANDS, 0) || argument.is_at(PARAMETER_COMMANDS, 0) {
            modified = editor.full_name(start).map(|name| name.path);
        } else if let (true, Some(class)) = (argument.is_at(PARAMETER_COMMANDS, 1), &modified) {
            editor.setting(class, &[], start);
        } else if !model.as_ref().is_some_and(|model| convert_for_model(editor, model, &word, result_files)) {
            convert_elsewhere(editor, &word);
        }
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
        || argument.is_at("plotParametric readTrajectory readSimulationResult existTrajectoryNames", 1);
    if argument.is_named(RESULT_LISTS) || (argument.name.is_none() && is_by_position) {
        // OpenModelica writes the names of results without quotes. But `y=Lib.f(1)` names no result.
        let is_result = word.is_string || !editor.planner.is_class(&[Symbol::new(word.text)]);
        if is_result {
            editor.result(model, start);
        }
        return is_result;
    }
    if !word.is_string {
        return argument.command == "apply" && convert_plot_expression(editor, model, word, files);
    }
    if argument.is_named("initialNames") {
        editor.setting(model, &[], start);
    } else if argument.is_named("variableFilter") {
        word.text.split('|').for_each(|pattern| editor.result(model, editor.offset_of(pattern)));
    } else if let Some(overrides) = flag_value(word.text, "-override") {
        for setting in overrides.split(',').filter(|it| it.contains('=')) {
            editor.setting(model, &[], editor.offset_of(setting));
        }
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

/// Dymola takes modifiers after the name of a model, as in `simulateModel("M(a.k=1, b(k=2))")`.
fn convert_modifiers(editor: &mut Editor<'_, '_>, model: &NamePath, range: TextRange) {
    // For each open bracket, the element that it modifies. It is `None` for a bracket in a value.
    let mut open: Vec<Option<NamePath>> = Vec::new();
    let mut modified = Some(NamePath::default());
    let mut previous = TokenKind::Eof;
    for token in significant_tokens(&editor.text[range]) {
        let start = token.range.start() + range.start();
        match token.kind {
            TokenKind::LParen | TokenKind::LBrace => open.push(modified.take()),
            TokenKind::LBracket => open.push(None),
            TokenKind::RParen | TokenKind::RBrace | TokenKind::RBracket => _ = open.pop(),
            TokenKind::Equals | TokenKind::Comma => modified = None,
            TokenKind::Each | TokenKind::Final => continue,
            TokenKind::Ident if previous != TokenKind::Dot => match (previous, open.last()) {
                (TokenKind::LParen | TokenKind::Comma, Some(Some(outer))) => {
                    modified = editor.setting(model, outer, start);
                }
                _ if editor.text[usize::from(start + token.range.len())..].starts_with('.') => {
                    editor.full_name(start);
                }
                _ => {}
            },
            _ => {}
        }
        previous = token.kind;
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
