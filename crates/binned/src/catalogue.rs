//! The methods for binned models, by name.

use crate::error::{Error, listed, nearest, quoted};
use crate::{Asymptotic, Calibrated};

/// How a method decides whether to accept a value of mu.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Construction {
    /// By a formula for the law of its statistic.
    Asymptotic(Asymptotic),
    /// By toys that are drawn at the best fit for that value.
    Calibrated(Calibrated),
}

/// A method from the [`catalogue`].
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Method {
    /// Its name in commands, configs and results.
    pub name: &'static str,
    /// Where it was published.
    pub reference: &'static str,
    /// Whether its intervals always start at 0.
    pub is_upper_limit: bool,
    /// How it decides.
    pub construction: Construction,
}

const ASYMPTOTIC_FORMULAS: &str =
    "G. Cowan, K. Cranmer, E. Gross and O. Vitells, Eur. Phys. J. C 71 (2011) 1554, arXiv:1007.1727";

const ALL: &[Method] = &[
    Method {
        name: "asymptotic-cls",
        reference: ASYMPTOTIC_FORMULAS,
        is_upper_limit: true,
        construction: Construction::Asymptotic(Asymptotic::Cls),
    },
    Method {
        name: "asymptotic-feldman-cousins",
        reference: ASYMPTOTIC_FORMULAS,
        is_upper_limit: false,
        construction: Construction::Asymptotic(Asymptotic::FeldmanCousins),
    },
    Method {
        name: "wilks",
        reference: "S. S. Wilks, Ann. Math. Statist. 9 (1938) 60",
        is_upper_limit: false,
        construction: Construction::Asymptotic(Asymptotic::Wilks),
    },
    Method {
        name: "toy-cls",
        reference: "The ATLAS and CMS Collaborations, ATL-PHYS-PUB-2011-11, CMS NOTE-2011/005",
        is_upper_limit: true,
        construction: Construction::Calibrated(Calibrated::Cls),
    },
    Method {
        name: "profile-feldman-cousins",
        reference: "M. A. Acero et al. (NOvA), arXiv:2207.14353",
        is_upper_limit: false,
        construction: Construction::Calibrated(Calibrated::FeldmanCousins),
    },
    Method {
        name: "mandelkern-schultz",
        reference: "M. Mandelkern and J. Schultz, arXiv:hep-ex/9910041",
        is_upper_limit: false,
        construction: Construction::Calibrated(Calibrated::MandelkernSchultz),
    },
];

/// Every method for binned models.
pub fn catalogue() -> &'static [Method] {
    ALL
}

/// The method with this name, in any letter case, with `_` or a space for `-` and `fc` for `feldman-cousins`.
///
/// ```
/// assert_eq!(binned::find("Asymptotic_FC")?.name, "asymptotic-feldman-cousins");
/// assert!(binned::find("cls").is_err_and(|error| error.to_string().contains("`asymptotic-cls`")));
/// # Ok::<(), binned::Error>(())
/// ```
pub fn find(name: &str) -> Result<&'static Method, Error> {
    let mut wanted = name.trim().to_lowercase().replace(['_', ' ', '–'], "-");
    if wanted == "fc" || wanted.ends_with("-fc") {
        wanted.replace_range(wanted.len() - 2.., "feldman-cousins");
    }
    if wanted == "constrained-mle" {
        wanted = "mandelkern-schultz".into();
    }
    if let Some(method) = ALL.iter().find(|method| method.name == wanted) {
        return Ok(method);
    }
    let names = || ALL.iter().map(|method| method.name);
    let all = || names().map(quoted).collect::<Vec<_>>().join(", ");
    Err(Error::Invalid(if ["cls", "feldman-cousins"].contains(&wanted.as_str()) {
        let choices = listed(names().filter(|known| known.ends_with(&wanted)));
        format!(
            "for a workspace, {} does not say how the test is calibrated; choose from {choices}",
            quoted(name)
        )
    } else if methods::find(name).is_ok() {
        format!("{} does not serve a workspace; choose from {}", quoted(name), all())
    } else {
        format!("unknown method {}; did you mean `{}`?", quoted(name), nearest(&wanted, names()))
    }))
}
