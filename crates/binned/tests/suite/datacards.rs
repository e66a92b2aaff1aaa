//! Combine's counting datacards: what they mean, and what is refused.

use binned::{Analysis, Asymptotic, Error, Input, Model, Settings, Workspace};
use methods::{Background, Count, Level, Method, Observation};
use proptest::prelude::*;

use crate::assert_close;

const CARD: &str = include_str!("../../../../configs/workspaces/two_channels.txt");

fn read(text: &str) -> Result<Model, Error> {
    Workspace::new(Input::from_bytes("card.txt", text.into())?, vec![])?.model(None, None)
}

#[test]
fn the_yields_follow_combines_formulas() {
    let model = read(CARD).unwrap();
    let names: Vec<_> = model.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
    assert_eq!(names, ["r", "lumi", "leptons", "transfer", "loose", "top_norm"]);
    assert_eq!((model.warnings(), &model.observed().auxiliary[..]), (&[][..], &[0.0, 0.0, 3.0][..]));
    assert_eq!((model.parameters()[3].bounds, model.parameters()[5].bounds), ((-1.0, 1.0), (0.0, 5.0)));
    let joined = |a: f64| {
        let (down, up) = (libm::log(0.92), libm::log(1.05));
        libm::exp(
            (up - down) / 2.0
                + (up + down) * (48.0 * libm::pow(a, 5.0) - 40.0 * libm::pow(a, 3.0) + 15.0 * a) / 8.0,
        )
    };
    for (a, kappa) in [(1.5, 1.05), (-2.0, 1.0 / 0.92), (0.2, joined(0.2)), (-0.4, joined(-0.4))] {
        let yields = model.yields(&[2.0, -1.0, a, 0.5, 4.0, 1.5]);
        let signal = 2.0 * 1.8 / 1.02 * libm::pow(kappa, a);
        let top = 0.9 * libm::pow(1.04, a) * 1.2f64.sqrt() * 1.5;
        assert_close(yields[0], signal + top + 0.15 * 4.0, 1e-12);
        assert_close(yields[2], 60.0, 1e-12);
    }
}

#[test]
fn a_gmn_or_a_control_region_is_the_sideband_model() {
    let level = Level::new(0.9).unwrap();
    let Observation::Poisson(known) = Observation::poisson(12, 2.0) else { unreachable!() };
    let count = Count { background: Background::Sideband { count: 5, tau: 2.5 }, ..known };
    let expected = methods::find("rolke").unwrap().interval(&Observation::Poisson(count), level).unwrap();
    for card in [
        "observation 12\nbin a a\nprocess s b\nprocess 0 1\nrate 1 2\nside gmN 5 - 0.4",
        "bin cr sr\nobservation 5 12\nbin sr sr cr\nprocess -1 1 1\nprocess s b b\nrate 1 1 2.5\nk rateParam ?r b 1",
    ] {
        let model = read(card).unwrap();
        let found = Analysis::new(&model, Settings::CAREFUL).interval(Asymptotic::Wilks, level).unwrap();
        assert_close(found.lower().unwrap(), expected.lower().unwrap(), 1e-5);
        assert_close(found.upper().unwrap(), expected.upper().unwrap(), 1e-5);
    }
}

#[test]
fn loose_layout_changes_nothing() {
    let digest = read(CARD).unwrap().digest();
    for (from, to) in [
        ("\n", "\r\n"),
        ("\n", "\r"),
        ("  ", "\t"),
        (" - ", " -- "),
        (" - ", " 0 "),
        ("observation", "Observation"),
        ("# 3 events", "from 3 events"),
        ("[0,5]", "[0, 5]\ntop_norm rateParam ee t* 1.0"),
        ("*  top  1", "ee top 1\ntop_norm rateParam [cm]* top 1"),
    ] {
        let model = read(&CARD.replace(from, to)).unwrap();
        assert_eq!((model.digest(), model.warnings()), (digest.clone(), &[][..]), "{to:?}");
    }
}

#[test]
fn what_plays_no_part_gets_a_warning() {
    for (from, to, warning) in [
        ("# A made-up", "Combination of", "line 1: `Combination` is no keyword"),
        ("imax", "shapes * * FAKE\nimax", "line 2: `shapes` with FAKE"),
        ("[0,5]", "[0,5]\ntheory group = lumi", "line 19: `group` does not change"),
        ("gmN 3", "gmN 4", "line 17: the yield of `fakes` is 4 times 0.15; its rate of 0.45"),
        ("# 3 events", "3 events", "line 17: `3` is past the last column"),
        ("1.2 ", "1.0 ", "line 16: `transfer` changes no rate"),
    ] {
        let model = read(&CARD.replace(from, to)).unwrap();
        assert!(model.warnings()[0].contains(warning), "{:?}", model.warnings());
    }
}

#[test]
fn what_is_wrong_or_not_supported_is_refused_by_line_and_name() {
    for (from, to, cause) in [
        ("imax", "shapes * * in.root $PROCESS\nimax", "line 2: `shapes` is not supported"),
        ("lnU", "shape", "line 16: the type `shape` of `transfer` is not supported"),
        ("[0,5]", "[0,5]\n* autoMCStats 0", "line 19: the type `autoMCStats`"),
        ("[0,5]", "[0,5]\nnuisance edit freeze lumi", "line 19: `nuisance edit` is not"),
        ("[0,5]", "[0,5]\nobservation 1 2 3", "line 19: `observation` must come before"),
        ("1  [0,5]", "(@0*2) lumi", "line 18: a `rateParam` that is a formula"),
        ("*  top", "*  tops", "line 18: no channel `*` has a process `tops`"),
        ("[0,5]", "[2,5]", "line 18: `top_norm` starts at 1, outside"),
        ("[0,5]", "[0,5]\ntop_norm rateParam ee fakes 2", "line 19: `top_norm` has another start"),
        ("imax", "early lnN 1.1\nimax", "line 2: `early` must come after"),
        ("imax 3", "imax 2", "line 2: `imax` is `2`, but the number of channels is 3"),
        ("jmax *", "jmax 3", "line 3: `jmax` is `3`"),
        ("kmax 4", "kmax 5", "line 4: `kmax` is `5`"),
        ("leptons   lnN", "lumi lnN", "line 15: `lumi` is defined twice"),
        ("lumi ", "r ", "line 14: `r` is the signal strength"),
        ("lnU    -", "lnU", "line 16: `transfer` has 6 entries, but there are 7 columns"),
        ("lnU    -", "lnU - -", "line 16: `transfer` has 8 entries"),
        ("1.04", "1,04", "line 15: `leptons` has 1 entries before `1,04`"),
        ("1.04", "-1.04", "line 15: a factor must be above 0"),
        ("0.9 ", "nan ", "line 12: a rate must be a number"),
        (" 38", " -1", "line 7: a count must be 0 or more"),
        (" 38", "", "line 7: `observation` has 2 values for 3 channels"),
        ("observation", "observed", "line 12: `rate` must come after an `observation`"),
        ("mumu  control", "mumu  ee", "line 6: the channel `ee` is named twice"),
        ("0       1     2      1", "0 1 2 0", "line 11: `top` is a signal in one channel"),
        ("0       1     2      0", "3 1 2 3", "line 11: there is no signal"),
    ] {
        let error = read(&CARD.replace(from, to)).unwrap_err().to_string();
        assert!(error.starts_with(&format!("card.txt: at {cause}")), "{error}");
    }
    let input = |text: &str| Input::from_bytes("card.txt", text.into()).unwrap();
    assert!(Workspace::new(input(CARD), vec![input("[]")]).unwrap_err().to_string().contains("no patches"));
    assert!(Workspace::new(input(CARD), vec![]).unwrap().model(None, Some("m")).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_changed_word_gives_an_error_or_a_sound_fit(
        place: prop::sample::Index,
        word in prop::sample::select(&["", "\n", "-", "0", "-1", "1e15", "1e-300", "inf", "1/", "/", "*", "[", "rate", "gmN", "é"][..]),
    ) {
        let mut words: Vec<_> = CARD.split(' ').filter(|word| !word.is_empty()).collect();
        *place.get_mut(&mut words) = word;
        if let Ok(model) = read(&words.join(" ")) {
            let t = Analysis::new(&model, Settings::QUICK).t(1.0);
            prop_assert!(t.is_err() || t.is_ok_and(f64::is_finite));
        }
    }
}
