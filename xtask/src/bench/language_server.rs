//! The figures of the language server, each as a share of a cold `moconv check` of the same library.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::{Bench, MANY_RUNS};
use crate::editor::{Document, Editor, milliseconds_since};
use crate::timing::{self, median};

const LIBRARY: &str = "buildings-13";

/// The first is a base class of the next three. The last two are large examples that use hundreds of classes.
const OPEN_FILES: [&str; 6] = [
    "Fluid/Interfaces/PartialTwoPortInterface.mo",
    "Fluid/HeatExchangers/HeaterCooler_u.mo",
    "Fluid/FixedResistances/PressureDrop.mo",
    "Fluid/Movers/FlowControlled_m_flow.mo",
    "Examples/VAVReheat/Guideline36.mo",
    "Examples/ChillerPlant/BaseClasses/DataCenter.mo",
];

/// Each line is typed key by key after the text before it, and then deleted key by key. It is new each time, because
/// `#` stands for a number.
const TYPED_LINES: [(&str, &str); 2] = [
    ("\nprotected", "\n  parameter Modelica.Units.SI.Length len#(min=0) = 2*m_flow_small \"Length\";"),
    ("\n  annotation (", "Dialog(enable=m_flow_small > #), "),
];

const EDITS: usize = 2000;
const MEMORY_READINGS: usize = 4;

/// Two of the types that the library uses most, each with a file that names it.
const SEARCHED_TYPES: [(&str, &str); 2] = [
    ("Modelica.Units.SI.MassFlowRate", OPEN_FILES[0]),
    ("Buildings.Controls.OBC.CDL.Interfaces.RealInput", "Controls/OBC/CDL/Reals/Add.mo"),
];

pub(super) fn measure(bench: &Bench) -> Result<()> {
    let cold = || timing::measure(bench.moconv(&format!("check {{{LIBRARY}}} -L {{msl-4.1.0}} --no-cache")));
    cold()?;
    let cold = median((0..MANY_RUNS).map(|_| Ok(cold()?.milliseconds)).collect::<Result<_>>()?);
    println!("lsp: one cold check takes {cold:.0} ms");
    let show = |what: &str, time: f64| println!("lsp {what} / cold check: {:.3} ({time:.1} ms)", time / cold);

    for file in [OPEN_FILES[0], OPEN_FILES[4], "package.mo"] {
        let first_diagnostics = || {
            let start = Instant::now();
            let mut editor = start_editor(bench)?;
            editor.open(&path_of(bench, file))?;
            Ok(milliseconds_since(start))
        };
        show(
            &format!("start and first diagnostics of {file}"),
            median((0..MANY_RUNS).map(|_| first_diagnostics()).collect::<Result<_>>()?),
        );
    }
    for (name, file) in SEARCHED_TYPES {
        let mut count = 0;
        let mut first_search = || {
            let mut editor = start_editor(bench)?;
            let document = editor.open(&path_of(bench, file))?;
            let start = Instant::now();
            count = editor.references(&document, document.after(&format!(" {name}"))?)?;
            Ok(milliseconds_since(start))
        };
        let time = median((0..MANY_RUNS).map(|_| first_search()).collect::<Result<_>>()?);
        show(&format!("first search for the {count} references to {name}"), time);
    }

    let mut editor = start_editor(bench)?;
    let documents: Vec<Document> =
        OPEN_FILES.iter().map(|file| editor.open(&path_of(bench, file))).collect::<Result<_>>()?;
    let (mut times, mebibytes) = type_lines(&mut editor, &documents[0])?;
    times.sort_by(f64::total_cmp);
    show("keystroke, median", times[times.len() / 2]);
    show("keystroke, 95th percentile", times[times.len() * 95 / 100]);
    println!("lsp: MiB after each {} of {EDITS} edits: {mebibytes:?}", EDITS / MEMORY_READINGS);
    Ok(())
}

fn start_editor(bench: &Bench) -> Result<Editor> {
    Editor::start(bench.moconv("lsp -L {msl-4.1.0}"), &bench.corpus.join(LIBRARY))
}

fn path_of(bench: &Bench, file: &str) -> PathBuf {
    bench.corpus.join(LIBRARY).join("Buildings").join(file)
}

/// The time of each edit, and the readings of the memory.
fn type_lines(editor: &mut Editor, document: &Document) -> Result<(Vec<f64>, Vec<u64>)> {
    let (mut times, mut mebibytes, mut counts) = (Vec::new(), Vec::new(), Vec::new());
    for (number, (before, line)) in TYPED_LINES.iter().cycle().enumerate() {
        let mut cursor = document.after(before)?;
        let mut keys = Vec::new();
        for key in line.replace('#', &number.to_string()).chars() {
            let next = if key == '\n' { (cursor.0 + 1, 0) } else { (cursor.0, cursor.1 + 1) };
            keys.push((std::mem::replace(&mut cursor, next), next, key.to_string()));
        }
        let typing = keys.iter().map(|(from, _, key)| ([*from, *from], key.as_str()));
        for (range, text) in typing.chain(keys.iter().rev().map(|(from, to, _)| ([*from, *to], ""))) {
            let start = Instant::now();
            counts.push(editor.change(document, range, text)?);
            times.push(milliseconds_since(start));
            if times.len() % (EDITS / MEMORY_READINGS) == 0 {
                mebibytes.extend(editor.mebibytes());
            }
            if times.len() == EDITS {
                ensure!(counts.iter().any(|&count| count != counts[0]), "no edit has changed the diagnostics");
                return Ok((times, mebibytes));
            }
        }
    }
    unreachable!("the lines are repeated without end")
}
