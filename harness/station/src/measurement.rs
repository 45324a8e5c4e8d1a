//! A number with its unit and limits.

use serde::{Deserialize, Serialize};

/// What the plan measures. Each is a percentage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// How fast the unit's oscillator runs.
    ClockError,
    /// The median LED's light, of the rig's full scale.
    Brightness,
    /// The dimmest LED's light, of the median's.
    DimmestLed,
    /// The brightest LED's light, of the median's.
    BrightestLed,
}

impl Quantity {
    /// Every quantity.
    pub const ALL: [Self; 4] = [Self::ClockError, Self::Brightness, Self::DimmestLed, Self::BrightestLed];

    /// Its name in plans and records.
    pub const fn name(self) -> &'static str {
        match self {
            Self::ClockError => "clock_error",
            Self::Brightness => "brightness",
            Self::DimmestLed => "dimmest_led",
            Self::BrightestLed => "brightest_led",
        }
    }

    /// How many of its recorded values there are to one percent.
    pub(crate) const fn steps_per_percent(self) -> f64 {
        if matches!(self, Self::ClockError) { 2.0 } else { 1.0 }
    }
}

/// The values that pass, and within them those that are not marginal. Every bound is inclusive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    /// Less fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min: Option<f64>,
    /// Less is marginal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marginal_min: Option<f64>,
    /// More is marginal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub marginal_max: Option<f64>,
    /// More fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max: Option<f64>,
}

/// Where a value lies among its limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Grade {
    /// Well within them.
    Pass,
    /// Within them, but near.
    Marginal,
    /// Outside them.
    Fail,
}

impl Limits {
    pub(crate) fn grade(&self, value: f64) -> Grade {
        let within = |min: Option<f64>, max: Option<f64>| {
            (min.unwrap_or(f64::MIN)..=max.unwrap_or(f64::MAX)).contains(&value)
        };
        match (within(self.min, self.max), within(self.marginal_min, self.marginal_max)) {
            (false, _) => Grade::Fail,
            (true, false) => Grade::Marginal,
            (true, true) => Grade::Pass,
        }
    }

    pub(crate) fn bounds(&self) -> impl Iterator<Item = f64> {
        [self.min, self.marginal_min, self.marginal_max, self.max].into_iter().flatten()
    }
}

/// One measured value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    /// Such as `clock_error`.
    pub name: String,
    /// Rounded to what the rig can resolve, so that statistics need only count equal values.
    pub value: f64,
    /// Always `%` so far.
    pub unit: String,
    /// The plan's limits.
    pub limits: Limits,
    /// Where the value lies among them.
    pub grade: Grade,
}

impl Measurement {
    /// Rounds and grades a value.
    pub fn new(quantity: Quantity, percent: f64, limits: Limits) -> Self {
        // Adding zero turns -0 into 0.
        let value = (percent * quantity.steps_per_percent()).round() / quantity.steps_per_percent() + 0.0;
        Self { name: quantity.name().into(), value, unit: "%".into(), limits, grade: limits.grade(value) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_graded_as_it_is_recorded() {
        let limits = Limits { min: Some(-2.5), marginal_min: Some(-2.0), marginal_max: None, max: Some(2.5) };
        let grades = [-2.8, -2.7, -2.0, 2.5, 3.0, f64::NAN]
            .map(|value| Measurement::new(Quantity::ClockError, value, limits).grade);
        assert_eq!(
            grades,
            [Grade::Fail, Grade::Marginal, Grade::Pass, Grade::Pass, Grade::Fail, Grade::Fail]
        );
    }
}
