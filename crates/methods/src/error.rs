use crate::Interval;

/// Why an interval, a level or a method could not be had.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input is malformed or past a stated limit.
    #[error("{0}")]
    Invalid(String),
    /// No method has this name.
    #[error("unknown method `{name}`; {}", advice(.name, .nearest))]
    UnknownMethod {
        /// The name as given.
        name: String,
        /// The catalogue name closest to it, or an empty string if none is close.
        nearest: &'static str,
    },
    /// The method is not defined for this kind of observation.
    #[error("`{method}` does not support {model}")]
    Unsupported {
        /// The method's name.
        method: String,
        /// The model, in words.
        model: &'static str,
    },
    /// The observation lies beyond the rows of a table.
    #[error("the table has no row for this observation")]
    Unlisted {
        /// A stand-in that holds the same `mu` as the missing row, within the range the table vouches for.
        assumed: Interval,
    },
    /// The method itself broke down, as when an outside program crashes.
    #[error("{0}")]
    Failed(String),
}

/// Published methods that are not built in, each with the nearest one that is.
pub(crate) const RELATIVES: [(&str, &str); 1] = [("lokhov-tkachov", "mandelkern-schultz")];

fn advice(name: &str, nearest: &str) -> String {
    let is_relative =
        |(relative, _): &(&str, &str)| relative.split('-').any(|author| name.to_lowercase().contains(author));
    if nearest.is_empty() {
        "`beltcheck methods` lists them all".into()
    } else if RELATIVES.iter().any(is_relative) {
        format!("the nearest built-in method is `{nearest}`")
    } else {
        format!("did you mean `{nearest}`?")
    }
}

/// Write `holds` so that a NaN makes it false.
pub(crate) fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(message())) }
}
