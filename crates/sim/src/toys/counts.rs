//! What is counted of toys that are judged one by one.
//!
//! Every count is a whole number, so how the toys are cut into blocks and shards changes no bit of the sum.

use std::collections::BTreeMap;

use methods::Interval;
use serde::{Deserialize, Serialize};

use super::code::Ends;
use super::fits::{CalibrationToys, Refits, StatisticTails};
use super::length_tally::LengthTally;
use super::point::{IntervalSample, Point};
use super::verdicts::Verdicts;

/// Keeping the first causes in alphabetical order, not the commonest, keeps each count exact under merging.
const MAX_CAUSES: usize = 10;
const MAX_FAILED_SEEDS: usize = 10;

/// What a method says of the true value in one toy.
#[derive(Clone, PartialEq)]
pub(crate) enum Verdict {
    Covered,
    /// The interval lies above the true value.
    Above,
    Below,
    Empty,
    /// A test rejected it, and did not say on which side.
    Rejected,
    /// With the cause.
    Failed(String),
}

impl Verdict {
    pub fn of(interval: Interval, mu: f64) -> Self {
        Self::of_ends(interval.ends(), mu)
    }

    fn of_ends(ends: Ends, mu: f64) -> Self {
        match ends {
            None => Self::Empty,
            Some((lower, _)) if lower > mu => Self::Above,
            Some((_, upper)) if upper < mu => Self::Below,
            Some(_) => Self::Covered,
        }
    }
}

/// One method's toys at one true value.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct ToyCounts {
    verdicts: Verdicts,
    /// The number of the toy whose cause is in `verdicts`.
    first_failed: Option<u64>,
    causes: BTreeMap<String, u64>,
    /// By the toy's number, for the first few that failed.
    failed_seeds: BTreeMap<u64, u64>,
    intervals: IntervalSample,
    lengths: LengthTally,
    refits: Refits,
    calibration: CalibrationToys,
    /// By the number of thresholds that the statistic passed.
    statistics: BTreeMap<u8, u64>,
}

fn add(sum: &mut u64, count: u64) {
    *sum = sum.saturating_add(count);
}

impl ToyCounts {
    pub fn toys(&self) -> u64 {
        let Verdicts { covered, above, below, empty, rejected, failed, .. } = self.verdicts;
        [covered, above, below, empty, rejected, failed].into_iter().fold(0, u64::saturating_add)
    }

    /// Counts the toy of this number.
    pub fn record(&mut self, toy: u64, verdict: &Verdict) {
        let verdicts = &mut self.verdicts;
        match verdict {
            Verdict::Covered => verdicts.covered += 1,
            Verdict::Above => verdicts.above += 1,
            Verdict::Below => verdicts.below += 1,
            Verdict::Empty => verdicts.empty += 1,
            Verdict::Rejected => verdicts.rejected += 1,
            Verdict::Failed(cause) => {
                verdicts.failed += 1;
                self.note_failure(toy, cause);
                self.count_cause(cause, 1);
            }
        }
    }

    /// Adds the whole interval of a toy that was recorded with `verdict`; `None` if it could not be computed.
    pub fn record_interval(&mut self, interval: Option<Interval>, mu: f64, verdict: &Verdict) {
        match interval {
            Some(interval) => self.record_length(interval.ends(), mu, verdict),
            None => {
                (self.intervals.toys, self.intervals.failed) =
                    (self.intervals.toys + 1, self.intervals.failed + 1)
            }
        }
    }

    fn record_length(&mut self, ends: Ends, mu: f64, verdict: &Verdict) {
        let holds = |value: f64| ends.is_some_and(|(lower, upper)| lower <= value && value <= upper);
        self.intervals.toys += 1;
        self.lengths.record(ends.map_or(0.0, |(lower, upper)| upper - lower));
        self.intervals.empty += u64::from(ends.is_none());
        let has_verdict = !matches!(verdict, Verdict::Failed(_));
        self.intervals.disagree += u64::from(has_verdict && holds(mu) != matches!(verdict, Verdict::Covered));
        self.verdicts.excludes_zero += u64::from(ends.is_some() && !holds(0.0));
    }

    /// Counts a toy by an interval that may have no lower end.
    pub fn record_ends(&mut self, toy: u64, ends: Ends, mu: f64) {
        let verdict = Verdict::of_ends(ends, mu);
        self.record(toy, &verdict);
        self.record_length(ends, mu, &verdict);
    }

    pub fn record_failed_seed(&mut self, toy: u64, seed: u64) {
        self.failed_seeds.insert(toy, seed);
        if self.failed_seeds.len() > MAX_FAILED_SEEDS {
            self.failed_seeds.pop_last();
        }
    }

    /// Counts a toy by its whole interval, or by the reason that it has none.
    pub fn record_whole(&mut self, toy: u64, interval: Result<Interval, String>, mu: f64) {
        let found = interval.as_ref().ok().copied();
        let verdict = interval.map_or_else(Verdict::Failed, |interval| Verdict::of(interval, mu));
        self.record(toy, &verdict);
        self.record_interval(found, mu, &verdict);
    }

    pub fn record_statistic(&mut self, value: f64) {
        *self.statistics.entry(StatisticTails::thresholds_passed(value)).or_default() += 1;
    }

    pub fn record_calibration(&mut self, toys: u64, failed: u64) {
        add(&mut self.calibration.toys, toys);
        add(&mut self.calibration.failed, failed);
    }

    /// Counts a toy that was judged again from other starts.
    pub fn record_refit(&mut self, first: &Verdict, second: &Verdict) {
        self.refits.toys += 1;
        self.refits.changed += u64::from((*first == Verdict::Covered) != (*second == Verdict::Covered));
    }

    fn note_failure(&mut self, toy: u64, cause: &str) {
        if self.first_failed.is_none_or(|first| toy < first) {
            (self.first_failed, self.verdicts.failure) = (Some(toy), Some(cause.into()));
        }
    }

    fn count_cause(&mut self, cause: &str, toys: u64) {
        add(self.causes.entry(cause.into()).or_default(), toys);
        if self.causes.len() > MAX_CAUSES {
            self.causes.pop_last();
        }
    }

    pub fn absorb(&mut self, other: Self) {
        let (ours, theirs) = (&mut self.verdicts, &other.verdicts);
        let (own_sample, sample) = (&mut self.intervals, other.intervals);
        let sums = [
            (&mut ours.covered, theirs.covered),
            (&mut ours.above, theirs.above),
            (&mut ours.below, theirs.below),
            (&mut ours.empty, theirs.empty),
            (&mut ours.rejected, theirs.rejected),
            (&mut ours.failed, theirs.failed),
            (&mut ours.excludes_zero, theirs.excludes_zero),
            (&mut own_sample.toys, sample.toys),
            (&mut own_sample.empty, sample.empty),
            (&mut own_sample.failed, sample.failed),
            (&mut own_sample.disagree, sample.disagree),
            (&mut self.refits.toys, other.refits.toys),
            (&mut self.refits.changed, other.refits.changed),
        ];
        sums.into_iter().for_each(|(sum, count)| add(sum, count));
        self.record_calibration(other.calibration.toys, other.calibration.failed);
        if let (Some(toy), Some(cause)) = (other.first_failed, &theirs.failure) {
            self.note_failure(toy, cause);
        }
        other.failed_seeds.iter().for_each(|(&toy, &seed)| self.record_failed_seed(toy, seed));
        other.causes.iter().for_each(|(cause, &toys)| self.count_cause(cause, toys));
        other
            .statistics
            .into_iter()
            .for_each(|(passed, toys)| add(self.statistics.entry(passed).or_default(), toys));
        self.lengths.absorb(other.lengths);
    }

    /// `law` is that of the statistic that was recorded.
    pub fn into_point(self, mu: f64, law: Option<StatisticTails>) -> Point {
        let sample = self.intervals;
        let says_nothing_new = sample.toys == self.toys()
            && sample.disagree == 0
            && sample.failed == self.verdicts.failed
            && sample.empty == self.verdicts.empty;
        let point = self.verdicts.into_point(mu, self.lengths.summary());
        let mut failed_seeds: Vec<u64> = self.failed_seeds.into_values().collect();
        failed_seeds.dedup();
        Point {
            failed_seeds,
            failures: self.causes,
            intervals: (!says_nothing_new).then_some(sample),
            refits: Some(self.refits).filter(|refits| refits.toys > 0),
            calibration: Some(self.calibration).filter(|calibration| calibration.toys > 0),
            statistic: law.map(|law| law.with_toys(&self.statistics)),
            ..point
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn blocks_of_any_size_joined_in_any_order_give_the_same_point(
            toys in prop::collection::vec((0.0..2.0f64, 0.0..1e3f64, 0..40u8), 1..200),
            size in 1..50usize,
        ) {
            let count = |first: usize, block: &[(f64, f64, u8)]| {
                let mut counts = ToyCounts::default();
                for (toy, &(lower, length, fault)) in (first as u64..).zip(block) {
                    let interval = Interval::new(lower, lower + length).unwrap();
                    counts.record_whole(toy, if fault < 20 { Err(format!("cause {fault}")) } else { Ok(interval) }, 1.0);
                }
                counts
            };
            let mut joined = ToyCounts::default();
            toys.chunks(size).enumerate().rev().for_each(|(index, block)| joined.absorb(count(index * size, block)));
            let as_text = |counts: ToyCounts| {
                (serde_json::to_string(&counts).unwrap(), serde_json::to_string(&counts.into_point(1.0, None)).unwrap())
            };
            prop_assert_eq!(as_text(joined), as_text(count(0, &toys)));
        }
    }
}
