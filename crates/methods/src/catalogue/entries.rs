//! One entry per method. Add new ones at the end: a method's place picks its colour in every figure.

use super::{Builtin, Counts, Guarantee};
use crate::{MAX_COUNT, binomial, gaussian, nuisance, poisson};

/// What an entry leaves unsaid: it serves no model, and has the common limit.
const BLANK: Builtin = Builtin {
    name: "",
    aliases: &[],
    reference: "",
    guarantee: Guarantee::None,
    is_upper_limit: false,
    counts: Counts::Unsupported,
    gaussian: None,
    binomial: None,
    binomial_test: None,
    max_count: MAX_COUNT,
};

pub(super) static ALL: &[Builtin] = &[
    Builtin {
        name: "mandelkern-schultz",
        aliases: &["constrained-mle"],
        reference: "M. Mandelkern and J. Schultz, arXiv:hep-ex/9910041",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::mandelkern_schultz::interval),
        gaussian: Some(gaussian::mandelkern_schultz::interval),
        ..BLANK
    },
    Builtin {
        name: "classical",
        reference: "J. Neyman, Phil. Trans. R. Soc. A 236 (1937) 333, with the central region of arXiv:hep-ex/9910041",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::classical::interval),
        gaussian: Some(gaussian::classical::interval),
        ..BLANK
    },
    Builtin {
        name: "feldman-cousins",
        aliases: &["fc"],
        reference: "G. J. Feldman and R. D. Cousins, Phys. Rev. D 57 (1998) 3873, arXiv:physics/9711021",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::feldman_cousins::interval),
        gaussian: Some(gaussian::feldman_cousins::interval),
        binomial: Some(binomial::feldman_cousins::interval),
        ..BLANK
    },
    Builtin {
        name: "feldman-cousins-raw",
        reference: "G. J. Feldman and R. D. Cousins, Phys. Rev. D 57 (1998) 3873, arXiv:physics/9711021",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::feldman_cousins_raw::interval),
        gaussian: Some(gaussian::feldman_cousins::interval),
        binomial: Some(binomial::feldman_cousins::interval),
        ..BLANK
    },
    Builtin {
        name: "roe-woodroofe",
        reference: "B. P. Roe and M. B. Woodroofe, Phys. Rev. D 60 (1999) 053009, arXiv:physics/9812036",
        guarantee: Guarantee::None,
        counts: Counts::PlugIn(poisson::roe_woodroofe::interval),
        max_count: poisson::roe_woodroofe::MAX_COUNT,
        ..BLANK
    },
    Builtin {
        name: "roe-woodroofe-modified",
        reference: "M. Mandelkern and J. Schultz, JHEP 11 (2000) 036",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::roe_woodroofe_modified::interval),
        max_count: poisson::roe_woodroofe::MAX_COUNT,
        ..BLANK
    },
    Builtin {
        name: "giunti",
        reference: "C. Giunti, Phys. Rev. D 59 (1999) 053001",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::giunti::interval),
        ..BLANK
    },
    Builtin {
        name: "crow-gardner",
        reference: "E. L. Crow and R. S. Gardner, Biometrika 46 (1959) 441",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::crow_gardner::interval),
        ..BLANK
    },
    Builtin {
        name: "garwood",
        aliases: &["gehrels", "exact"],
        reference: "F. Garwood, Biometrika 28 (1936) 437",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::garwood::interval),
        ..BLANK
    },
    Builtin {
        name: "upper-limit",
        reference: "J. Neyman, Phil. Trans. R. Soc. A 236 (1937) 333",
        guarantee: Guarantee::KnownParameters,
        is_upper_limit: true,
        counts: Counts::PlugIn(poisson::upper_limit::interval),
        gaussian: Some(gaussian::upper_limit::interval),
        ..BLANK
    },
    Builtin {
        name: "cls",
        aliases: &["bayes-upper"],
        reference: "A. L. Read, J. Phys. G 28 (2002) 2693",
        guarantee: Guarantee::KnownParameters,
        is_upper_limit: true,
        counts: Counts::PlugIn(poisson::cls::interval),
        gaussian: Some(gaussian::cls::interval),
        ..BLANK
    },
    Builtin {
        name: "power-constrained",
        reference: "G. Cowan, K. Cranmer, E. Gross and O. Vitells, arXiv:1105.3166",
        guarantee: Guarantee::KnownParameters,
        is_upper_limit: true,
        counts: Counts::PlugIn(poisson::power_constrained::interval),
        gaussian: Some(gaussian::power_constrained::interval),
        ..BLANK
    },
    Builtin {
        name: "bayes-shortest",
        aliases: &["kraft-burrows-nousek", "kbn"],
        reference: "R. P. Kraft, D. N. Burrows and J. A. Nousek, Astrophys. J. 374 (1991) 344",
        guarantee: Guarantee::None,
        counts: Counts::PlugIn(poisson::bayes_shortest::interval),
        gaussian: Some(gaussian::bayes_shortest::interval),
        ..BLANK
    },
    Builtin {
        name: "wilks",
        reference: "S. S. Wilks, Ann. Math. Statist. 9 (1938) 60",
        guarantee: Guarantee::None,
        counts: Counts::PlugIn(poisson::wilks::interval),
        gaussian: Some(gaussian::wilks::interval),
        binomial: Some(binomial::wilks::interval),
        ..BLANK
    },
    Builtin {
        name: "flip-flop",
        reference: "G. J. Feldman and R. D. Cousins, Phys. Rev. D 57 (1998) 3873, arXiv:physics/9711021",
        guarantee: Guarantee::None,
        gaussian: Some(gaussian::flip_flop::interval),
        ..BLANK
    },
    Builtin {
        name: "rolke",
        reference: "W. A. Rolke, A. M. Lopez and J. Conrad, Nucl. Instrum. Meth. A 551 (2005) 493, arXiv:physics/0403059",
        guarantee: Guarantee::None,
        counts: Counts::Rolke(nuisance::rolke::Form::Bounded),
        ..BLANK
    },
    Builtin {
        name: "rolke-unbounded",
        reference: "W. A. Rolke, A. M. Lopez and J. Conrad, Nucl. Instrum. Meth. A 551 (2005) 493, arXiv:physics/0403059",
        guarantee: Guarantee::None,
        counts: Counts::Rolke(nuisance::rolke::Form::Unbounded),
        ..BLANK
    },
    Builtin {
        name: "cousins-highland",
        reference: "J. Conrad, O. Botner, A. Hallgren and C. Perez de los Heros, Phys. Rev. D 67 (2003) 012002, arXiv:hep-ex/0202013",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::AnyNuisance(nuisance::cousins_highland::interval),
        max_count: nuisance::MAX_SUMMED_COUNT,
        ..BLANK
    },
    Builtin {
        name: "profile-feldman-cousins",
        reference: "M. A. Acero et al. (NOvA), arXiv:2207.14353",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::AnyBackground(nuisance::profile_feldman_cousins::interval),
        max_count: nuisance::MAX_SUMMED_COUNT,
        ..BLANK
    },
    Builtin {
        name: "berger-boos",
        reference: "R. L. Berger and D. D. Boos, J. Amer. Statist. Assoc. 89 (1994) 1012",
        guarantee: Guarantee::AnyBackground,
        counts: Counts::Sideband(nuisance::berger_boos::interval),
        max_count: nuisance::MAX_SUMMED_COUNT,
        ..BLANK
    },
    Builtin {
        name: "clopper-pearson",
        reference: "C. J. Clopper and E. S. Pearson, Biometrika 26 (1934) 404",
        guarantee: Guarantee::KnownParameters,
        binomial: Some(binomial::clopper_pearson::interval),
        binomial_test: Some(binomial::clopper_pearson::accepts),
        ..BLANK
    },
    Builtin {
        name: "blaker",
        reference: "H. Blaker, Canad. J. Statist. 28 (2000) 783",
        guarantee: Guarantee::KnownParameters,
        binomial: Some(binomial::blaker::interval),
        ..BLANK
    },
    Builtin {
        name: "wilson",
        reference: "E. B. Wilson, J. Amer. Statist. Assoc. 22 (1927) 209",
        guarantee: Guarantee::None,
        binomial: Some(binomial::wilson::interval),
        ..BLANK
    },
    Builtin {
        name: "agresti-coull",
        reference: "A. Agresti and B. A. Coull, Amer. Statist. 52 (1998) 119",
        guarantee: Guarantee::None,
        binomial: Some(binomial::agresti_coull::interval),
        ..BLANK
    },
    Builtin {
        name: "jeffreys",
        reference: "L. D. Brown, T. T. Cai and A. DasGupta, Statist. Sci. 16 (2001) 101",
        guarantee: Guarantee::None,
        binomial: Some(binomial::jeffreys::interval),
        ..BLANK
    },
    Builtin {
        name: "wald",
        reference: "L. D. Brown, T. T. Cai and A. DasGupta, Statist. Sci. 16 (2001) 101",
        guarantee: Guarantee::None,
        binomial: Some(binomial::wald::interval),
        ..BLANK
    },
    Builtin {
        name: "mid-p",
        reference: "H. O. Lancaster, J. Amer. Statist. Assoc. 56 (1961) 223",
        guarantee: Guarantee::None,
        counts: Counts::PlugIn(poisson::mid_p::interval),
        binomial: Some(binomial::mid_p::interval),
        ..BLANK
    },
    Builtin {
        name: "lower-limit",
        reference: "J. Neyman, Phil. Trans. R. Soc. A 236 (1937) 333",
        guarantee: Guarantee::KnownParameters,
        counts: Counts::PlugIn(poisson::lower_limit::interval),
        gaussian: Some(gaussian::lower_limit::interval),
        ..BLANK
    },
    Builtin {
        name: "hybrid-cls",
        reference: "T. Junk, Nucl. Instrum. Meth. A 434 (1999) 435, arXiv:hep-ex/9902006",
        guarantee: Guarantee::KnownParameters,
        is_upper_limit: true,
        counts: Counts::AnyNuisance(nuisance::hybrid_cls::interval),
        max_count: nuisance::hybrid_cls::MAX_COUNT,
        ..BLANK
    },
    Builtin {
        name: "asymptotic-cls",
        reference: "G. Cowan, K. Cranmer, E. Gross and O. Vitells, Eur. Phys. J. C 71 (2011) 1554, arXiv:1007.1727",
        guarantee: Guarantee::None,
        is_upper_limit: true,
        counts: Counts::AnyNuisance(nuisance::asymptotic_cls::interval),
        ..BLANK
    },
];
