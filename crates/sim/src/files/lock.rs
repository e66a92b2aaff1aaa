//! A lock file that exists only while it is held.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

pub(super) struct Lock {
    path: PathBuf,
    _file: File,
}

/// A killed run leaves its file behind, and the next run in a shared folder may be a colleague's.
fn open(path: &Path) -> io::Result<File> {
    match File::create_new(path) {
        Ok(file) => {
            #[cfg(unix)]
            file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666)).ok();
            Ok(file)
        }
        // NFS locks only a file that is open for writing. Elsewhere reading will do.
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
            File::options().write(true).open(path).or_else(|_| File::open(path))
        }
        Err(cause) => Err(cause),
    }
}

#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    matches!((file.metadata(), fs::metadata(path)), (Ok(held), Ok(named)) if held.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_still_at(_: &File, path: &Path) -> bool {
    path.exists()
}

impl Lock {
    /// `None` if another process holds it.
    pub fn take(path: PathBuf) -> io::Result<Option<Self>> {
        // The last holder may remove the file between our opening and locking it.
        const ATTEMPTS: usize = 10;
        for _ in 0..ATTEMPTS {
            let file = match open(&path) {
                Err(cause) if cause.kind() == io::ErrorKind::NotFound && !path.is_symlink() => continue,
                opened => opened?,
            };
            // Some network file systems have no locks. Each file is still replaced whole there.
            if let Err(TryLockError::WouldBlock) = file.try_lock() {
                break;
            }
            if is_still_at(&file, &path) {
                return Ok(Some(Self { path, _file: file }));
            }
        }
        Ok(None)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // One that stays shuts nobody out.
        fs::remove_file(&self.path).ok();
    }
}
