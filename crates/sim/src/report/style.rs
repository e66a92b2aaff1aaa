//! Each method's colour and dash pattern, the same in every figure and every run.

use methods::Method;
use plotters::style::RGBColor;

use crate::StudyResult;

/// Okabe and Ito's colour-blind-safe set, without the yellow that vanishes on white. The order keeps the
/// two blues apart in the main study.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0x44, 0x44, 0x44),
];
/// These tell lines apart in greyscale. Six against seven colours gives 42 distinct pairs.
const DASHES: [&str; 6] = ["none", "35 15", "8 12", "45 12 8 12", "60 20", "18 12"];
pub(super) const SHORTFALL: RGBColor = RGBColor(0x9E, 0x0B, 0x0F);
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

/// A built-in method's place in the catalogue. Other methods get later numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pen(pub usize);

impl Pen {
    pub fn colour(self) -> RGBColor {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub fn dashes(self) -> &'static str {
        DASHES[self.0 % DASHES.len()]
    }
}

pub(super) struct Palette(Vec<(String, Pen)>);

impl Palette {
    pub fn builtin() -> Self {
        Self(
            methods::catalogue()
                .iter()
                .zip(0..)
                .map(|(method, place)| (method.name().into(), Pen(place)))
                .collect(),
        )
    }

    /// Any method beyond the catalogue gets the first pen that is least like those already in use.
    pub fn of(result: &StudyResult) -> Self {
        const PAIRS: usize = COLOURS.len() * DASHES.len();
        let mut palette = Self::builtin();
        let names =
            || result.scenarios.iter().flat_map(|scenario| &scenario.methods).map(|method| &method.name);
        let mut used: Vec<Pen> =
            palette.0.iter().filter(|(name, _)| names().any(|own| own == name)).map(|own| own.1).collect();
        for name in names() {
            if palette.find(name).is_none() {
                let first = PAIRS * palette.0.len();
                let likeness = |pen: &Pen| {
                    let sharing =
                        |is_like: &dyn Fn(&Pen) -> bool| used.iter().filter(|other| is_like(other)).count();
                    (
                        sharing(&|other| other.colour() == pen.colour()),
                        sharing(&|other| other.dashes() == pen.dashes()),
                    )
                };
                let pen = (first..first + PAIRS).map(Pen).min_by_key(likeness).unwrap_or(Pen(first));
                used.push(pen);
                palette.0.push((name.clone(), pen));
            }
        }
        palette
    }

    fn find(&self, name: &str) -> Option<Pen> {
        self.0.iter().find(|(known, _)| known == name).map(|known| known.1)
    }

    pub fn pen(&self, name: &str) -> Pen {
        self.find(name).unwrap_or(Pen(self.0.len()))
    }
}
