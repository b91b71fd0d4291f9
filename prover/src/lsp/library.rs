//! The library as a file, since an editor can open nothing else.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

const NAME: &str = "std.mast";

/// Written when it is first asked for, and removed when the server ends.
#[derive(Default)]
pub struct LibraryCopy(OnceCell<Option<TempDir>>);

impl LibraryCopy {
    pub fn path(&self) -> Option<PathBuf> {
        let write = || {
            let folder = tempfile::Builder::new().prefix("mast-library-").tempdir().ok()?;
            let path = folder.path().join(NAME);
            fs::write(&path, mast_syntax::linked::LIBRARY).ok()?;
            let mut permissions = fs::metadata(&path).ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok().map(|()| folder)
        };
        Some(self.0.get_or_init(write).as_ref()?.path().join(NAME))
    }
}

/// Also one that an earlier server made, which an editor may still have open.
pub fn is_copy(path: &Path) -> bool {
    let folder = path.parent().and_then(Path::file_name).unwrap_or_default();
    path.ends_with(NAME) && folder.to_string_lossy().starts_with("mast-library-")
}
