//! A user's file as text, unpacked and decoded.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::Error;

/// The largest file, after unpacking.
pub const MAX_FILE_BYTES: usize = if cfg!(fuzzing) { 1 << 20 } else { 512 << 20 };
const GZIP_MARK: [u8; 2] = [0x1f, 0x8b];

/// The text of a workspace, a patch or a patchset, with a name for messages.
#[derive(Debug, Clone)]
pub struct Input {
    pub(super) name: String,
    pub(super) text: String,
}

impl Input {
    /// Reads a file, which may be gzipped.
    pub fn read(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file =
            File::open(path).map_err(|error| Error::Invalid(format!("cannot read {name}: {error}")))?;
        let bytes = read_within_limit(file)
            .map_err(|cause| Error::Invalid(format!("cannot read {name}: {cause}")))?;
        Self::from_bytes(&name, bytes)
    }

    /// Takes the contents of a file, which may be gzipped.
    pub fn from_bytes(name: &str, mut bytes: Vec<u8>) -> Result<Self, Error> {
        if bytes.starts_with(&GZIP_MARK) {
            bytes = read_within_limit(MultiGzDecoder::new(&bytes[..]))
                .map_err(|cause| Error::Invalid(format!("cannot unpack {name}: {cause}")))?;
        }
        let text = decode(bytes).map_err(|cause| Error::Invalid(format!("cannot read {name}: {cause}")))?;
        Ok(Self { name: name.into(), text })
    }
}

fn too_large() -> String {
    format!("it holds more than {} MB, which is the limit", MAX_FILE_BYTES >> 20)
}

fn read_within_limit(source: impl Read) -> Result<Vec<u8>, String> {
    let mut bytes = vec![];
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    if bytes.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Reads UTF-8, and the UTF-16 that PowerShell writes when output is sent to a file.
fn decode(mut bytes: Vec<u8>) -> Result<String, String> {
    const TAR_MARK: std::ops::Range<usize> = 257..262;
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        String::from_utf16(&units).map_err(|_| "it is not valid UTF-16 text".to_string())
    };
    let is_tar = bytes.get(TAR_MARK) == Some(b"ustar") && bytes[..TAR_MARK.start].contains(&0);
    match &bytes[..] {
        _ if bytes.len() > MAX_FILE_BYTES => return Err(too_large()),
        _ if is_tar || bytes.starts_with(b"PK\x03\x04") => {
            return Err("it is an archive; unpack it, and give one of the files in it".into());
        }
        [0xff, 0xfe, rest @ ..] => return utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => return utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    String::from_utf8(bytes).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        format!("line {} is not UTF-8 text", valid.split(|&byte| byte == b'\n').count())
    })
}
