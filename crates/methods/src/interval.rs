use crate::error::{Error, require};

/// A closed interval for `mu`. It may be empty, or have no upper end.
///
/// ```
/// use methods::Interval;
///
/// assert!(Interval::new(0.0, 2.5)?.contains(2.5));
/// assert_eq!(Interval::EMPTY.length(), 0.0);
/// assert!(Interval::new(3.0, 1.0).is_err());
/// # Ok::<(), methods::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Interval(Option<(f64, f64)>);

impl Interval {
    /// The interval that holds nothing.
    pub const EMPTY: Self = Self(None);

    /// The interval from `lower` to `upper`. `upper` may be infinite.
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        require(lower.is_finite(), || format!("the lower end must be a finite number, not {lower}"))?;
        require(!upper.is_nan(), || "the upper end is not a number".into())?;
        require(lower <= upper, || format!("the lower end {lower} is above the upper end {upper}"))?;
        Ok(Self(Some((lower, upper))))
    }

    /// The part of `lower..=upper` at or above zero. A NaN is kept, for [`Self::checked`] to refuse.
    pub(crate) fn cut(lower: f64, upper: f64) -> Self {
        if upper < 0.0 { Self::EMPTY } else { Self(Some((if lower <= 0.0 { 0.0 } else { lower }, upper))) }
    }

    /// The part of the interval at or above zero.
    pub fn physical(self) -> Self {
        self.0.map_or(self, |(lower, upper)| Self::cut(lower, upper))
    }

    pub(crate) fn map(self, end: impl Fn(f64) -> f64) -> Self {
        Self(self.0.map(|(lower, upper)| (end(lower), end(upper))))
    }

    pub(crate) fn checked(self) -> Result<Self, Error> {
        self.0.map_or(Ok(self), |(lower, upper)| Self::new(lower, upper))
    }

    /// Both ends, or `None` if empty.
    #[inline]
    pub fn ends(self) -> Option<(f64, f64)> {
        self.0
    }

    /// The lower end, or `None` if empty.
    pub fn lower(self) -> Option<f64> {
        self.0.map(|ends| ends.0)
    }

    /// The upper end, or `None` if empty. It is infinite when the data set no upper limit.
    pub fn upper(self) -> Option<f64> {
        self.0.map(|ends| ends.1)
    }

    /// Whether the interval holds nothing.
    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }

    /// Whether `mu` lies in the interval, ends included.
    pub fn contains(self, mu: f64) -> bool {
        self.0.is_some_and(|(lower, upper)| lower <= mu && mu <= upper)
    }

    /// `upper - lower`, and 0 if empty.
    #[inline]
    pub fn length(self) -> f64 {
        self.0.map_or(0.0, |(lower, upper)| upper - lower)
    }
}
