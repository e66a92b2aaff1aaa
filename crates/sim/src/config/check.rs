//! The limits on a config's own values.

use super::Config;
use crate::format::number::plain;
use crate::keys::Problem;

const MAX_TOYS: u64 = 10_000_000_000_000;
impl Config {
    pub(crate) fn check_settings(&self, problems: &mut Vec<Problem>) {
        let (toys, gate) = (self.toys.0, &self.gate);
        let checks = [
            ("name", self.name.chars().count() <= 200, "the name is longer than 200 characters".into()),
            ("cl", !self.cl.values.is_empty(), "list at least one level".into()),
            (
                "toys",
                (1..=MAX_TOYS).contains(&toys),
                format!("toys must be from 1 to {MAX_TOYS:e}, not {}", plain(toys as f64)),
            ),
            ("seed", i64::try_from(self.seed.0).is_ok(), format!("the seed must be at most {}", i64::MAX)),
            (
                "gate.tolerance",
                (0.0..0.5).contains(&gate.tolerance.0),
                "tolerance must be at least 0 and below 0.5".into(),
            ),
            (
                "gate.false_alarm",
                (1e-100..1.0).contains(&gate.false_alarm.0),
                "false_alarm must be at least 1e-100 and below 1".into(),
            ),
            (
                "gate.max_failed",
                gate.max_failed.is_none_or(|share| (0.0..=1.0).contains(&share.0)),
                "max_failed is a share of the toys, from 0 to 1".into(),
            ),
        ];
        problems.extend(
            checks.into_iter().filter(|check| !check.1).map(|(key, _, message)| Problem::new(key, message)),
        );
    }
}
