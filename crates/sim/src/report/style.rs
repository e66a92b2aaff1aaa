//! Each method's colour and dash pattern, the same in every figure and every run.

use methods::Method;
use plotters::style::RGBColor;

use crate::StudyResult;

/// Okabe and Ito's colour-blind-safe set, without the yellow that vanishes on white.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0x00, 0x72, 0xB2),
    RGBColor(0xE6, 0x9F, 0x00),
    RGBColor(0x00, 0x9E, 0x73),
    RGBColor(0xCC, 0x79, 0xA7),
    RGBColor(0xD5, 0x5E, 0x00),
    RGBColor(0x56, 0xB4, 0xE9),
    RGBColor(0x44, 0x44, 0x44),
];
/// These tell lines apart in greyscale. Six against seven colours gives 42 distinct pairs.
const DASHES: [&str; 6] = ["none", "35 15", "8 12", "45 12 8 12", "60 20", "18 12"];
pub(super) const SHORTFALL: RGBColor = RGBColor(0x9E, 0x0B, 0x0F);
pub(super) const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

/// A method's place in the catalogue. Other methods follow, in order of appearance.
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

pub(super) struct Palette(Vec<String>);

impl Palette {
    pub fn builtin() -> Self {
        Self(methods::catalogue().iter().map(|method| method.name().into()).collect())
    }

    pub fn of(result: &StudyResult) -> Self {
        let mut palette = Self::builtin();
        for method in result.scenarios.iter().flat_map(|scenario| &scenario.methods) {
            if !palette.0.contains(&method.name) {
                palette.0.push(method.name.clone());
            }
        }
        palette
    }

    pub fn pen(&self, name: &str) -> Pen {
        let place = self.0.iter().position(|known| known == name).unwrap_or(self.0.len());
        // The offset keeps a user's first method from sharing the dashes of feldman-cousins, its usual rival.
        Pen(if place < methods::catalogue().len() { place } else { place + COLOURS.len() })
    }
}
