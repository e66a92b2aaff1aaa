//! Reading files within a size limit, and writing them so that no reader ever sees half of one.

mod lock;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use self::lock::Lock;
use crate::error::{Error, Result, refuse};

const MIB: u64 = 1 << 20;

/// The whole file, or standard input for `-`.
pub(crate) fn read(path: &Path, limit_mib: u64) -> Result<Vec<u8>> {
    let unreadable = |cause: io::Error| Error::Input(format!("cannot read {}: {cause}", path.display()));
    let too_large =
        || Error::Input(format!("{} is larger than the limit of {limit_mib} MiB", path.display()));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() > limit_mib * MIB {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(limit_mib * MIB + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > limit_mib * MIB { Err(too_large()) } else { Ok(bytes) }
}

fn parent(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn temporary(folder: &Path, prefix: &str) -> io::Result<tempfile::NamedTempFile> {
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // Results are shared, so they get the usual permissions and not a temporary file's private ones.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.prefix(prefix).tempfile_in(folder)
}

fn stage(
    path: &Path,
    prefix: &str,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<TempPath> {
    let mut buffered = io::BufWriter::new(temporary(parent(path), prefix)?);
    fill(&mut buffered)?;
    let file = buffered.into_inner()?;
    // Everything else can be drawn again from the JSON files.
    if path.extension().is_some_and(|extension| extension == "json") {
        file.as_file().sync_all()?;
    }
    Ok(file.into_temp_path())
}

fn replace_all<Fill: FnOnce(&mut dyn Write) -> io::Result<()>>(
    files: impl IntoIterator<Item = (PathBuf, Fill)>,
    prefix: &str,
) -> Result<()> {
    let mut staged = Vec::new();
    for (path, fill) in files {
        staged.push((stage(&path, prefix, fill).map_err(|cause| Error::writing(&path, cause))?, path));
    }
    for (temporary, path) in staged {
        temporary.persist(&path).map_err(|failure| Error::writing(&path, failure.error))?;
    }
    Ok(())
}

pub(crate) fn write(path: &Path, content: &str) -> Result<()> {
    write_with(path, |out| out.write_all(content.as_bytes()))
}

/// For content that is too large to hold.
pub(crate) fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace_all([(path.into(), fill)], ".beltcheck-")
}

fn unwritable(path: &Path, cause: io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Error::writing(path, cause),
        _ => Error::Input(format!("cannot write to {}: {cause}", path.display())),
    }
}

/// Finds a bad output path before the long work starts.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    // Renaming over a device such as /dev/stdout would replace the device.
    if path.exists() && !path.is_file() {
        refuse!("cannot write to {}: it is not a regular file", path.display());
    }
    temporary(parent(path), ".beltcheck-").map(drop).map_err(|cause| unwritable(path, cause))
}

/// An output folder, held against other runs until it is dropped or the process dies.
pub(crate) struct Folder {
    path: PathBuf,
    prefix: String,
    _lock: Lock,
}

impl Folder {
    /// Takes the folder for one `role`. Different shards are different roles, so they can share it.
    pub fn claim(path: &Path, role: &str) -> Result<Self> {
        let prefix = format!(".beltcheck-{role}-");
        temporary(path, &prefix).map_err(|cause| unwritable(path, cause))?;
        let lock = Lock::take(path.join(format!(".beltcheck-{role}.lock")));
        let Some(lock) = lock.map_err(|cause| unwritable(path, cause))? else {
            return Err(Error::Failed(format!(
                "another run is writing to {}; wait for it or choose another --out",
                path.display()
            )));
        };
        let folder = Self { path: path.into(), prefix, _lock: lock };
        for leftover in [folder.listing(""), folder.listing("figures")].concat() {
            if leftover.file_name().is_some_and(|name| name.to_string_lossy().starts_with(&folder.prefix)) {
                // A killed run left it, and it does no harm if it stays.
                fs::remove_file(leftover).ok();
            }
        }
        Ok(folder)
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    pub fn listing(&self, subfolder: &str) -> Vec<PathBuf> {
        fs::read_dir(self.join(subfolder)).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    }

    /// Writes every file in full before the first one replaces its older version.
    pub fn write(&self, files: &[(String, String)]) -> Result<()> {
        let files = files.iter().map(|(name, content)| {
            (self.join(name), |out: &mut dyn Write| out.write_all(content.as_bytes()))
        });
        replace_all(files, &self.prefix)
    }
}
