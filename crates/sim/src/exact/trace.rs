//! Follows the miss probability along mu, and keeps its worst value, its shortfalls and its outline.

use methods::numerics::solve::{NoRoot, root_from};

use super::{Question, Side, Worst};

/// The outline keeps at most four points in each of this many columns.
pub(crate) const OUTLINE_COLUMNS: usize = 400;
/// Past this many shortfalls, each further one joins the last, so that memory stays bounded.
pub(crate) const MAX_SHORTFALLS: usize = 100_000;
/// Of worst values that differ only by rounding, the first is kept.
const SAME: f64 = 1e-11;

pub(crate) struct Exact {
    /// The miss probability at each mu of the question.
    pub misses: Vec<f64>,
    pub worst: Worst,
    pub shortfalls: Vec<Shortfall>,
    /// (mu, coverage).
    pub curve: Vec<(f64, f64)>,
}

/// A range of mu that undercovers.
#[derive(Clone, Copy)]
pub(crate) struct Shortfall {
    pub from: f64,
    pub to: f64,
    pub worst: Worst,
    /// How many more such ranges have joined it, with whatever lies between them.
    pub joined: usize,
}

/// Joins the last of `shortfalls` into one, so that at most `most` remain.
pub(crate) fn join_beyond(most: usize, shortfalls: &mut Vec<Shortfall>) {
    let later = shortfalls.split_off(most.min(shortfalls.len()));
    let Some(last) = shortfalls.last_mut() else { return };
    for shortfall in later {
        (last.to, last.joined) = (shortfall.to, last.joined + 1 + shortfall.joined);
        keep_worse(&mut last.worst, shortfall.worst);
    }
}

pub(crate) struct Trace {
    allowed: f64,
    range: (f64, f64),
    /// The latest (mu, miss).
    latest: Option<(f64, f64)>,
    exact: Exact,
}

fn keep_worse(worst: &mut Worst, other: Worst) {
    if other.miss > worst.miss * (1.0 + SAME) {
        *worst = other;
    }
}

impl Trace {
    pub fn new(question: Question) -> Self {
        let worst = Worst::exact(question.range.0, 0.0, Side::At);
        let exact = Exact { misses: Vec::new(), worst, shortfalls: Vec::new(), curve: Vec::new() };
        Self { allowed: question.allowed, range: question.range, latest: None, exact }
    }

    /// Moves on to `mu`. Since the latest point `miss_at` has been monotone, or mu has not moved.
    pub fn advance(&mut self, mu: f64, side: Side, miss_at: impl Fn(f64) -> f64) -> Result<f64, NoRoot> {
        let miss = miss_at(mu).clamp(0.0, 1.0);
        let here = Worst::exact(mu, miss, side);
        let (before, miss_before) = self.latest.unwrap_or((mu, 0.0));
        let excess = |mu: f64| miss_at(mu) - self.allowed;
        let crossing =
            || root_from(excess, (before, miss_before - self.allowed), (mu, miss - self.allowed), 1e-12 * mu);
        match (self.exact.shortfalls.last_mut().filter(|_| miss_before > self.allowed), miss > self.allowed) {
            (Some(open), true) => {
                open.to = mu;
                keep_worse(&mut open.worst, here);
            }
            (Some(open), false) => open.to = crossing()?,
            (None, true) => {
                self.exact.shortfalls.push(Shortfall { from: crossing()?, to: mu, worst: here, joined: 0 });
                join_beyond(MAX_SHORTFALLS, &mut self.exact.shortfalls);
            }
            (None, false) => {}
        }
        keep_worse(&mut self.exact.worst, here);
        if self.latest.replace((mu, miss)) != Some((mu, miss)) {
            self.exact.curve.push((mu, 1.0 - miss));
        }
        // Where one interval closes as another opens, both cover at that single mu. Drawn, it is only a spike.
        if let [.., before, spike, after] = self.exact.curve[..]
            && after.0 - before.0 <= SAME * after.0
            && spike.1 > before.1.max(after.1)
        {
            self.exact.curve.swap_remove(self.exact.curve.len() - 2);
        }
        if self.exact.curve.len() > 64 * OUTLINE_COLUMNS {
            self.exact.curve = thinned(&self.exact.curve, self.range, OUTLINE_COLUMNS);
        }
        Ok(miss)
    }

    pub fn finish(self, misses: Vec<f64>) -> Exact {
        Exact { misses, curve: thinned(&self.exact.curve, self.range, OUTLINE_COLUMNS), ..self.exact }
    }
}

/// The first, lowest, highest and last point of each column: the same picture, with every extreme in place.
pub(crate) fn thinned(curve: &[(f64, f64)], range: (f64, f64), columns: usize) -> Vec<(f64, f64)> {
    let column = |mu: f64| ((mu - range.0) / (range.1 - range.0) * columns as f64) as usize;
    let mut kept = Vec::new();
    for points in curve.chunk_by(|a, b| column(a.0) == column(b.0)) {
        let by_height = |a: &usize, b: &usize| points[*a].1.total_cmp(&points[*b].1);
        let mut picks = vec![0, points.len() - 1];
        picks.extend(
            (0..points.len()).min_by(by_height).into_iter().chain((0..points.len()).max_by(by_height)),
        );
        picks.sort_unstable();
        picks.dedup();
        kept.extend(picks.into_iter().map(|index| points[index]));
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortfalls_past_the_limit_join_the_last_and_keep_their_worst() {
        let jumps = MAX_SHORTFALLS + 10;
        let mut trace = Trace::new(Question { mus: &[], range: (0.0, jumps as f64), allowed: 0.1 });
        for jump in 0..jumps {
            let (mu, peak) = (jump as f64, if jump == jumps - 3 { 0.3 } else { 0.2 });
            let falling = |at: f64| peak * (1.0 - (at - mu));
            trace.advance(mu, Side::Above, falling).unwrap();
            trace.advance(mu + 1.0, Side::Below, falling).unwrap();
        }
        let shortfalls = trace.finish(Vec::new()).shortfalls;
        let last = shortfalls[shortfalls.len() - 1];
        assert_eq!((shortfalls.len(), last.joined), (MAX_SHORTFALLS, 10));
        assert_eq!((last.from, last.worst.mu), ((MAX_SHORTFALLS - 1) as f64, (jumps - 3) as f64));
        assert!((last.to - (jumps as f64 - 0.5)).abs() < 1e-6);
    }
}
