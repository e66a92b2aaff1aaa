use std::io;
use std::path::Path;

/// Why a command could not finish. A failed gate is a result, not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Bad input or usage: exit status 2.
    #[error("{0}")]
    Input(String),
    /// Anything else, such as a full disk or a crashed program: exit status 3.
    #[error("{0}")]
    Failed(String),
    /// The run was cancelled: exit status 3.
    #[error("interrupted")]
    Interrupted,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// More than this many problems at once are only counted.
const MAX_LISTED: usize = 20;

impl Error {
    pub(crate) fn exit_status(&self) -> u8 {
        if matches!(self, Self::Input(_)) { 2 } else { 3 }
    }

    pub(crate) fn writing(path: &Path, cause: io::Error) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }

    /// Says where bad input was found.
    pub(crate) fn at(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            other => other,
        }
    }
}

impl From<methods::Error> for Error {
    fn from(error: methods::Error) -> Self {
        match error {
            methods::Error::Failed(message) => Self::Failed(message),
            other => Self::Input(other.to_string()),
        }
    }
}

impl From<binned::Error> for Error {
    fn from(error: binned::Error) -> Self {
        match error {
            binned::Error::Failed(cause) => cause.into(),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<binned::Failure> for Error {
    fn from(cause: binned::Failure) -> Self {
        Self::Failed(format!("the model could not be fitted: {cause}"))
    }
}

impl From<methods::numerics::solve::NoRoot> for Error {
    fn from(cause: methods::numerics::solve::NoRoot) -> Self {
        Self::Failed(cause.to_string())
    }
}

/// Returns early with an [`Error::Input`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;

/// Problems to report together. Only the first few are kept, since a large table may have millions.
#[derive(Default)]
pub(crate) struct Problems {
    listed: Vec<String>,
    more: usize,
}

impl Problems {
    pub fn add(&mut self, problem: impl FnOnce() -> String) {
        if self.listed.len() < MAX_LISTED { self.listed.push(problem()) } else { self.more += 1 }
    }

    /// The value, or `None` for bad input, which is noted. Any other error ends the work.
    pub fn sift<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(Error::Input(problem)) => {
                self.add(|| problem);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    fn into_error(mut self) -> Error {
        self.listed.extend((self.more > 0).then(|| format!("and {} more", self.more)));
        Error::Input(self.listed.join("\n"))
    }

    /// Reports them, if there are any.
    pub fn refuse(self) -> Result<()> {
        if self.listed.is_empty() { Ok(()) } else { Err(self.into_error()) }
    }
}

/// Reports all the problems together, if there are any.
pub(crate) fn refuse_any(problems: Vec<String>) -> Result<()> {
    if problems.is_empty() { Ok(()) } else { Err(listing(problems)) }
}

/// One error that lists the problems.
pub(crate) fn listing(all: Vec<String>) -> Error {
    let mut problems = Problems::default();
    all.into_iter().for_each(|problem| problems.add(|| problem));
    problems.into_error()
}

/// Every value, or every problem.
pub(crate) fn all_or_problems<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut problems) = (Vec::new(), Problems::default());
    for result in results {
        values.extend(problems.sift(result)?);
    }
    problems.refuse().map(|()| values)
}
