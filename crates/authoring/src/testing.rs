//! What the tests of this crate share.

use moconv_diagnostics::Diagnostic;

/// The code and the message of each diagnostic, with its help below it.
pub(crate) fn render<L>(diagnostics: &[Diagnostic<L>]) -> String {
    let mut text = String::new();
    for diagnostic in diagnostics {
        text += &format!("{}: {}\n", diagnostic.code.name(), diagnostic.message);
        for help in &diagnostic.help {
            for line in help.to_string().lines() {
                text += &format!("  {line}\n");
            }
        }
    }
    text
}
