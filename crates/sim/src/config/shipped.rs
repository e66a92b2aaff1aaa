//! The configs in `configs/`, built in so that an installed binary needs no checkout.

macro_rules! shipped {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../../../configs/", $name, ".toml")))),*]
    };
}

/// Names and texts. The first is the default.
pub(crate) const CONFIGS: &[(&str, &str)] = shipped![
    "poisson_b3",
    "poisson_b2.8",
    "poisson_b0",
    "gaussian",
    "roe_woodroofe_fails",
    "poisson_all",
    "gaussian_all",
    "sweep",
    "five_sigma",
    "wrong_background",
    "sideband",
    "gaussian_background",
    "efficiency",
    "binomial",
    "resonance",
    "rare_decay_fails"
];

/// Example models. Configs read them from the folder `workspaces` beside them.
pub(crate) const WORKSPACES: &[(&str, &str)] = &[
    ("resonance.json", include_str!("../../../../configs/workspaces/resonance.json")),
    ("resonance_masses.json", include_str!("../../../../configs/workspaces/resonance_masses.json")),
    ("rare_decay.json", include_str!("../../../../configs/workspaces/rare_decay.json")),
    ("two_channels.txt", include_str!("../../../../configs/workspaces/two_channels.txt")),
];
