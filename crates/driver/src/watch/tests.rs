//! Events as the systems send them, and what a session learns from them.

use std::fs;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use moconv_files::{Disk, Storage};
use moconv_project::{Mode, Options};
use moconv_source::Mutability;
use notify::event::Flag;

use super::*;
use crate::{ReloadReason, Session};

/// A session that checks the package `P`, and a watcher that gets only the events that the test sends.
struct Scenario {
    package: PathBuf,
    session: Session,
    watcher: Watcher,
    sender: Sender<notify::Result<Event>>,
    /// It comes last, so that it is removed when nothing watches it any more.
    _folder: tempfile::TempDir,
}

impl Scenario {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let package = Disk.canonical(folder.path()).unwrap().join("P");
        fs::create_dir_all(package.join("Sub")).unwrap();
        fs::write(package.join("package.mo"), "package P end P;").unwrap();
        fs::write(package.join("Sub/package.mo"), "within P; package Sub end Sub;").unwrap();
        let options = Options { mode: Mode::Check, paths: vec![package.clone()], ..Options::default() };
        let mut session = Session::new(Arc::new(Disk), options, Mutability::Changing);
        session.run().unwrap();

        let (sender, events) = channel();
        let mut watcher = Watcher { events, ..Watcher::new().unwrap() };
        watcher.follow(session.db(), &session.inputs().paths).unwrap();
        Self { _folder: folder, package, session, watcher, sender }
    }

    fn paths_after(&mut self, event: notify::Result<Event>) -> Vec<PathBuf> {
        self.sender.send(event).unwrap();
        self.watcher.wait().unwrap()
    }

    fn errors_after(&mut self, event: notify::Result<Event>) -> usize {
        let paths = self.paths_after(event);
        self.session.reload(&paths, ReloadReason::Event);
        let outcome = self.session.run().unwrap();
        self.watcher.follow(self.session.db(), &self.session.inputs().paths).unwrap();
        outcome.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }
}

#[test]
fn after_lost_events_all_files_are_read_again() {
    let mut scenario = Scenario::new();
    fs::write(scenario.package.join("Sub/package.mo"), "within P; package Sub Nope x; end Sub;").unwrap();
    assert_eq!(scenario.errors_after(Ok(Event::new(EventKind::Other).set_flag(Flag::Rescan))), 1);
    fs::write(scenario.package.join("Sub/New.mo"), "within P.Sub; model New Gone x; end New;").unwrap();
    assert_eq!(scenario.errors_after(Err(notify::Error::generic("the buffer is damaged"))), 2);
}

#[test]
fn a_folder_is_not_read_again_because_a_file_in_it_was_saved() {
    let mut scenario = Scenario::new();
    let (folder, file) = (scenario.package.join("Sub"), scenario.package.join("Sub").join("package.mo"));
    let event = Event::new(EventKind::Modify(ModifyKind::Any)).add_path(folder).add_path(file.clone());
    assert_eq!(scenario.paths_after(Ok(event)), [file]);
}

#[test]
fn a_polled_file_is_reported_once_when_it_comes_or_goes() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("M.mo");
    let mut polled = PolledPaths::default();
    assert_eq!(polled.replace(vec![&file]), [file.as_path()]);
    assert!(!polled.has_changed());

    fs::write(&file, "").unwrap();
    assert!(polled.replace(vec![&file]).is_empty());
    assert_eq!(polled.changed(), [file.as_path()]);
    assert!(polled.changed().is_empty());
    fs::remove_file(&file).unwrap();
    assert!(polled.has_changed());
}
