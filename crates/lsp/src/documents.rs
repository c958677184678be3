//! The files that are open in the editor. The passes see their text in place of what the disk has.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{TextDocumentContentChangeEvent as Change, TextDocumentItem, Uri};
use moconv_files::{Disk, Overlay, Storage};
use xxhash_rust::xxh3::xxh3_64;

use crate::positions::{BYTE_ORDER_MARK, Encoding, Lines};
use crate::uri::path_of;

/// The folder of the documents that are no files. It exists only in the overlay.
const MEMORY: &str = "/<memory>";

/// The two paths of a file. They differ if the editor reaches it through a symbolic link.
#[derive(Clone, Debug)]
pub(crate) struct FilePath {
    pub(crate) given: PathBuf,
    pub(crate) real: PathBuf,
}

impl FilePath {
    /// The file need not exist.
    pub(crate) fn new(given: PathBuf) -> Self {
        let through = |folder: &Path| {
            Some(
                Disk.canonical(folder)
                    .ok()?
                    .components()
                    .chain(given.strip_prefix(folder).ok()?.components())
                    .collect(),
            )
        };
        Self { real: given.ancestors().find_map(through).unwrap_or_else(|| given.clone()), given }
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        self.given.starts_with(MEMORY)
    }
}

pub(crate) struct Document {
    pub(crate) uri: Uri,
    pub(crate) path: FilePath,
    pub(crate) version: i32,
    text: String,
}

pub(crate) struct Documents {
    /// The one that was opened or changed last comes last.
    open: Vec<Document>,
    pub(crate) storage: Arc<Overlay>,
    encoding: Encoding,
}

/// A document that is no file, such as `untitled:Untitled-1`, counts as a model in a folder of its own.
fn given_path(uri: &Uri) -> PathBuf {
    path_of(uri).unwrap_or_else(|| {
        Path::new(MEMORY).join(format!("{:x}", xxh3_64(uri.as_ref().as_bytes()))).join("Untitled.mo")
    })
}

impl Documents {
    pub(crate) fn new(encoding: Encoding) -> Self {
        Self { open: Vec::new(), storage: Arc::new(Overlay::new(Arc::new(Disk))), encoding }
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &Document> {
        self.open.iter()
    }

    /// The document that holds the text of the file at `path`.
    pub(crate) fn at(&self, path: &Path) -> Option<&Document> {
        let real = self.storage.target_of(path);
        self.open.iter().rfind(|document| document.path.real.as_os_str() == real.as_os_str())
    }

    /// The file need not be open.
    pub(crate) fn path_of(&self, uri: &Uri) -> FilePath {
        let given = given_path(uri);
        let open = self.open.iter().find(|document| document.path.given == given);
        open.map_or_else(|| FilePath::new(given), |document| document.path.clone())
    }

    /// `text` is what the passes see in the file at `path`.
    pub(crate) fn lines<'t>(&self, path: &Path, text: &'t str) -> Lines<'t> {
        let lines = Lines::new(text, self.encoding);
        let has_mark = self.at(path).is_some_and(|document| document.text.starts_with(BYTE_ORDER_MARK));
        if has_mark { lines.after_byte_order_mark() } else { lines }
    }

    /// Like the next two functions, it returns the paths whose text has changed.
    pub(crate) fn open(&mut self, item: TextDocumentItem) -> Vec<PathBuf> {
        self.take(&item.uri);
        let path = FilePath::new(given_path(&item.uri));
        self.put(Document { uri: item.uri, path, version: item.version, text: item.text })
    }

    /// Returns `None` if the document is not open.
    pub(crate) fn change(&mut self, uri: &Uri, version: i32, changes: Vec<Change>) -> Option<Vec<PathBuf>> {
        let mut document = self.take(uri)?;
        for change in changes {
            match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => document.text = whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let range = Lines::new(&document.text, self.encoding).text_range(part.range);
                    document.text.replace_range(usize::from(range.start())..range.end().into(), &part.text);
                }
            }
        }
        Some(self.put(Document { version, ..document }))
    }

    pub(crate) fn close(&mut self, uri: &Uri) -> Vec<PathBuf> {
        let Some(closed) = self.take(uri) else { return Vec::new() };
        let places = self.storage.places_of(&closed.path.real);
        self.storage.restore(&closed.path.real);
        // The file may still be open under another URI.
        if let Some(other) = self.at(&closed.path.real).map(|other| other.uri.clone()).and_then(|uri| self.take(&uri)) {
            self.put(other);
        }
        places
    }

    fn take(&mut self, uri: &Uri) -> Option<Document> {
        let given = given_path(uri);
        Some(self.open.remove(self.open.iter().position(|document| document.path.given == given)?))
    }

    fn put(&mut self, document: Document) -> Vec<PathBuf> {
        let FilePath { given, real } = &document.path;
        self.storage.replace(real, document.text.as_bytes());
        self.storage.add_place(real, given);
        let places = self.storage.places_of(real);
        self.open.push(document);
        places
    }
}
