use methods::numerics::solve::NoRoot;

/// Why an input was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something is wrong at one place in a file.
    #[error("{file}: at {place}: {cause}")]
    At {
        /// The file's name, and the patches that were applied to it.
        file: String,
        /// A JSON path such as `/channels/0/samples/2/data`, or a line.
        place: String,
        /// What is wrong there.
        cause: String,
    },
    /// Any other input that is malformed or past a stated limit.
    #[error("{0}")]
    Invalid(String),
    /// The data could not be fitted.
    #[error(transparent)]
    Failed(#[from] Failure),
}

/// Why a fit gave no result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The data or the start have the wrong length or a value that is not allowed, or mu is negative.
    #[error("the data, the start or mu do not suit the model")]
    BadInput,
    /// The yields overflow.
    #[error("the likelihood is not finite")]
    NotFinite,
    /// No parameters were found that can explain the data.
    #[error("a bin with events has a negative yield")]
    NegativeYield,
    /// The derivatives promise a better point, but no step reaches one.
    #[error("the fit stalled short of a minimum")]
    Stalled,
    /// The fit was still improving when its steps ran out.
    #[error("the fit ran out of steps")]
    OutOfSteps,
    /// The fits converged, but their p-values do not cross the level where they must.
    #[error("an end of the interval was not found")]
    NoEnd,
}

impl From<NoRoot> for Failure {
    fn from(_: NoRoot) -> Self {
        Self::NoEnd
    }
}

/// Write `holds` so that a NaN makes it false.
pub(crate) fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(message())) }
}

/// A user's name for a message: in backquotes, on one line, and cut short if it is very long.
pub(crate) fn quoted(name: &str) -> String {
    const LONGEST: usize = 100;
    let mut text = String::from("`");
    for letter in name.chars().take(LONGEST) {
        if letter.is_control() { text.extend(letter.escape_default()) } else { text.push(letter) }
    }
    text + if name.chars().nth(LONGEST).is_some() { "...`" } else { "`" }
}

/// The first few `names` for a message, and how many more there are.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 5;
    let mut names = names.into_iter();
    let shown = names.by_ref().take(SHOWN).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// The one of `names` that is most like `wanted`.
pub(crate) fn nearest<'a>(wanted: &str, names: impl IntoIterator<Item = &'a str>) -> &'a str {
    let start = |name: &str| name.chars().take(64).collect::<String>();
    let wanted = start(wanted);
    let scored = names.into_iter().map(|name| (strsim::jaro_winkler(&start(name), &wanted), name));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |(_, name)| name)
}
