//! The Poisson term of one count in -ln L, as a function of its mean.

use methods::numerics::poisson::deviance;

/// A smaller count is fitted as 0. Workspaces write 1e-8 for an empty bin.
pub(crate) const EMPTY_BELOW: f64 = 1e-7;
/// The term of an empty bin is max(mean, 0). Its corner is rounded over this stretch below 0, so a negative
/// yield can lower -2 ln L by no more than this.
const CORNER: f64 = 1e-5;
/// Below this share of its count, a mean's term goes on as a straight line. A fit can then start at a yield
/// of 0 or less, and is pushed firmly away from it.
const LEAST_SHARE: f64 = 1e-12;
/// The ratio behind a weight is at most so many times the one that the last step foresaw.
const MOST_RATIO: f64 = 2.0;

/// The three stretches of an empty bin's term.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Piece {
    #[default]
    Rising,
    Corner,
    Flat,
}

impl Piece {
    pub fn at(mean: f64) -> Self {
        match mean {
            0.0.. => Self::Rising,
            _ if mean > -CORNER => Self::Corner,
            _ => Self::Flat,
        }
    }

    /// The slope and the curvature of this piece, continued to `mean`.
    pub fn derivatives(self, mean: f64) -> (f64, f64) {
        match self {
            Self::Rising => (1.0, 0.0),
            Self::Corner => (1.0 + mean / CORNER, 1.0 / CORNER),
            Self::Flat => (0.0, 0.0),
        }
    }

    /// The next piece on the way to `mean`.
    pub fn towards(self, mean: f64) -> Self {
        match (self, Self::at(mean)) {
            (Self::Rising, Self::Flat) | (Self::Flat, Self::Rising) => Self::Corner,
            (_, piece) => piece,
        }
    }
}

/// A count, and the parabola that stands in for its term during one step.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Term {
    pub count: f64,
    pub mean: f64,
    pub slope: f64,
    /// The parabola's curvature.
    pub weight: f64,
    /// What the last step foresaw for 1 - slope, which is count / mean.
    pub foreseen: f64,
    /// The ratio behind the weight.
    pub ratio: f64,
}

impl Term {
    pub fn new(count: f64) -> Self {
        let (count, foreseen) = if count < EMPTY_BELOW { (0.0, 0.0) } else { (count, 1.0) };
        Self { count, foreseen, ..Self::default() }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.count == 0.0
    }

    /// The term at `mean`, counted from its value at mean = count.
    #[inline(always)]
    pub fn value(&self, mean: f64) -> f64 {
        let least = LEAST_SHARE * self.count;
        if self.is_empty() {
            let rounded = mean.clamp(-CORNER, 0.0);
            mean.max(0.0) + rounded + rounded * rounded / (2.0 * CORNER)
        } else if mean < least {
            deviance(self.count, least) + (least - mean) / LEAST_SHARE
        } else {
            deviance(self.count, mean)
        }
    }

    /// Sets the parabola at `mean`.
    ///
    /// The true curvature, count / mean^2, makes Newton's method creep up from a small mean and overshoot from
    /// a large one. As in primal-dual methods, one factor count / mean is therefore averaged with the value
    /// that the last step foresaw. Close to a minimum the two agree.
    #[inline(always)]
    pub fn expand(&mut self, mean: f64) {
        self.mean = mean;
        if self.is_empty() {
            (self.slope, self.weight) = Piece::at(mean).derivatives(mean);
        } else {
            let inverse = 1.0 / mean.max(LEAST_SHARE * self.count);
            let exact = self.count * inverse;
            self.ratio = ((exact + self.foreseen) / 2.0).min(MOST_RATIO * self.foreseen);
            (self.slope, self.weight) = (1.0 - exact, self.ratio * inverse);
        }
    }

    /// Whether the parabola is stiffer than the term, and so understates what a step could gain.
    pub fn is_too_stiff(&self) -> bool {
        !self.is_empty() && self.ratio > 1.1 * (1.0 - self.slope)
    }

    /// Notes the slope that a step is expected to end on.
    #[inline(always)]
    pub fn foresee(&mut self, slope: f64) {
        const FASTEST_FALL: f64 = 0.1;
        self.foreseen = match self.is_empty() {
            true => (1.0 - slope).clamp(0.0, 1.0),
            false => (1.0 - slope).max(FASTEST_FALL * self.ratio.min(1.0 - self.slope)),
        };
    }

    /// `change` as a share of the mean, if the logarithm keeps the mean positive, and otherwise 0.
    #[inline(always)]
    pub fn relative(&self, change: f64) -> f64 {
        if self.is_empty() || self.mean <= 0.0 { 0.0 } else { change / self.mean }
    }
}
