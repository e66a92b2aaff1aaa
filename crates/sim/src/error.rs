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

/// Reports all the problems together, if there are any.
pub(crate) fn refuse_any(problems: Vec<String>) -> Result<()> {
    if problems.is_empty() { Ok(()) } else { Err(listing(problems)) }
}

/// One error that lists the problems.
pub(crate) fn listing(mut problems: Vec<String>) -> Error {
    if problems.len() > MAX_LISTED {
        let more = problems.split_off(MAX_LISTED).len();
        problems.push(format!("and {more} more"));
    }
    Error::Input(problems.join("\n"))
}

/// Every value, or every problem.
pub(crate) fn all_or_problems<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut problems) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(Error::Input(problem)) => problems.push(problem),
            Err(other) => return Err(other),
        }
    }
    refuse_any(problems).map(|()| values)
}
