//! What the names in a header mean.

use super::cells::rough_number;
use super::records::trimmed;

/// Columns with a meaning, under their own names.
pub(crate) const COLUMNS: &[&str] = &[
    "method",
    "cl",
    "n",
    "b",
    "x",
    "sigma",
    "measurements",
    "sideband",
    "tau",
    "b_sigma",
    "efficiency",
    "efficiency_sigma",
    "passed",
    "trials",
    "lower",
    "upper",
    "empty",
];

/// The names that people use, in lower case and without punctuation. Many have other uses too, so they count
/// only in a table that is incomplete without them.
const USUAL: [(&str, &str); 16] = [
    ("n", "nobs nobserved observed obs non oncounts counts count ncounts events nevents n0"),
    ("b", "bkg bg bkgd nbkg nbg nb bexp bkgexp expectedbackground"),
    (
        "b_sigma",
        "bkgerr bkgerror bkgsigma bkgunc bgerr berr berror bunc sigmab db backgrounderr backgrounderror",
    ),
    ("sideband", "noff off offcounts nsideband"),
    ("alpha", "alpha"),
    ("exposure", "exposure"),
    ("efficiency", "eff"),
    ("efficiency_sigma", "efferr efferror effsigma effunc efficiencyerr efficiencyerror"),
    ("passed", "npass npassed successes"),
    ("trials", "ntrials ntotal"),
    ("x", "x0 xobs measured"),
    ("sigma", "xerr xerror sigmax dx err error uncertainty"),
    ("cl", "conflevel confidence confidencelevel"),
    ("lower", "lo low ll lcl lwr mu1 mulo mumin lowlim lowerlim lowerend cilow cilower conflow"),
    ("upper", "hi high up ul ucl upr mu2 muhi muup mumax uplim upperlim upperend cihigh ciupper confhigh"),
    ("interval", "interval ci confidenceinterval"),
];

/// Other spellings of the standard names.
const SPELLED_OUT: [(&str, &str); 4] = [
    ("b", "background"),
    ("b_sigma", "background_sigma"),
    ("lower", "lower_limit lower_bound mu_lower mu_low"),
    ("upper", "upper_limit upper_bound mu_upper mu_high"),
];

/// Each spelling that always has its meaning, with that meaning.
fn standard_spellings() -> impl Iterator<Item = (&'static str, &'static str)> {
    COLUMNS.iter().map(|&key| (key, key)).chain(listed(&SPELLED_OUT))
}

fn listed(list: &'static [(&str, &str)]) -> impl Iterator<Item = (&'static str, &'static str)> {
    list.iter().flat_map(|&(key, names)| names.split(' ').map(move |name| (key, name)))
}

pub(super) fn standard(name: &str) -> Option<&'static str> {
    let name = trimmed(name).to_lowercase().replace(['-', ' '], "_");
    standard_spellings().find(|(_, spelling)| *spelling == name).map(|(key, _)| key)
}

/// The letters and digits of a name that may be set in LaTeX or Markdown.
fn bare(name: &str) -> String {
    let mut name = name.to_lowercase();
    for (markup, plain) in [
        ("\\mathrm", ""),
        ("\\text", ""),
        ("\\rm", ""),
        ("μ", "mu"),
        ("µ", "mu"),
        ("α", "alpha"),
        ("τ", "tau"),
        ("σ", "sigma"),
        ("₁", "1"),
        ("₂", "2"),
    ] {
        name = name.replace(markup, plain);
    }
    name.retain(|c| c.is_alphanumeric() || c == '%');
    name
}

/// A name without a remark in brackets that leaves its numbers as they are, as `(%)` or `[fb]` would not.
fn without_unit(name: &str) -> &str {
    let Some((start, remark)) = name.split_once(['(', '[']) else { return name };
    let is_harmless = ["counts", "events", "ct", "cts", "evts"].contains(&bare(remark).as_str())
        || level_in_brackets(name).is_some();
    if is_harmless { start } else { name }
}

/// As in `UL (95%)`.
pub(super) fn level_in_brackets(name: &str) -> Option<methods::Level> {
    level_heading(name.split_once(['(', '['])?.1.trim_end_matches([')', ']']))?.parse().ok()
}

/// The meaning of a standard or a usual name.
pub(super) fn usual(name: &str) -> Option<&'static str> {
    const LONGEST: usize = 80;
    if name.len() > LONGEST || name.contains('=') {
        return None;
    }
    // The corner of a wide table names both directions.
    let name = match bare(without_unit(name)) {
        corner if corner == "nb" && name.contains(['\\', '/']) && !name.contains('_') => "n".into(),
        corner if corner == "n0b" => "n".into(),
        name => name,
    };
    let same = |spelling: &str| spelling.chars().filter(|&c| c != '_').eq(name.chars());
    standard_spellings().chain(listed(&USUAL)).find(|(_, spelling)| same(spelling)).map(|(key, _)| key)
}

/// As in `90%`, `90% CL` or `2sigma`.
fn level_heading(name: &str) -> Option<String> {
    let level =
        name.to_lowercase().replace("c.l.", "").replace("cl", "").replace([' ', '='], "").replace(',', ".");
    let is_marked = level.ends_with('%') || level.ends_with("sigma") || name.to_lowercase().contains("cl");
    (is_marked && level.parse::<methods::Level>().is_ok()).then_some(level)
}

/// What a heading of a wide table says of its column: `0.5`, `b = 0.5`, `90%` or a method's name.
pub(super) fn heading(name: &str) -> Option<(&'static str, String)> {
    let value = name.strip_prefix(['b', 'B']).map_or(name, |value| value.trim_start_matches([' ', '=', '_']));
    if rough_number(value).is_some() {
        return Some(("b", value.into()));
    }
    let method = || methods::find(name).is_ok().then(|| ("method", name.into()));
    level_heading(name).map(|level| ("cl", level)).or_else(method)
}
