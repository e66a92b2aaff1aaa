//! pyhf's parameter sets: the one parameter, or the one for each bin, that goes with a modifier's name.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use crate::error::quoted;
use crate::{Constraint, MAX_PARAMETERS, Parameter};

/// Modifiers of one name must be of one kind.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    NormFactor,
    ShapeFactor,
    Lumi,
    /// A `normsys` and a `histosys` of one name share their parameter.
    Systematic,
    ShapeSys,
    StatError,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::NormFactor => "normfactor",
            Self::ShapeFactor => "shapefactor",
            Self::Lumi => "lumi",
            Self::Systematic => "normsys or histosys",
            Self::ShapeSys => "shapesys",
            Self::StatError => "staterror",
        }
    }

    fn is_per_bin(self) -> bool {
        matches!(self, Self::ShapeFactor | Self::ShapeSys | Self::StatError)
    }

    /// pyhf's defaults. The widths of per-bin constraints are filled in once their errors are known.
    fn default_parameter(self) -> Parameter {
        let around = |observed| Constraint::Gaussian { observed, sigma: 1.0 };
        let (start, bounds, constraint) = match self {
            Self::NormFactor | Self::ShapeFactor => (1.0, (0.0, 10.0), Constraint::None),
            Self::Lumi => (1.0, (0.0, 10.0), around(1.0)),
            Self::Systematic => (0.0, (-5.0, 5.0), around(0.0)),
            Self::ShapeSys => (1.0, (1e-10, 10.0), Constraint::Poisson { observed: 1.0, scale: 1.0 }),
            Self::StatError => (1.0, (1e-10, 10.0), around(1.0)),
        };
        Parameter { name: String::new(), start, bounds, fixed: false, constraint }
    }
}

#[derive(Debug)]
pub(super) struct Set<'v> {
    pub kind: Kind,
    /// The positions of its parameters. A `staterror` has a run for each channel, and pyhf numbers them in the
    /// order of the channels' names. The other kinds have one run.
    runs: BTreeMap<&'v str, Range<usize>>,
}

impl Set<'_> {
    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.runs.values().cloned().flatten()
    }
}

#[derive(Debug, Default)]
pub(super) struct Sets<'v> {
    pub parameters: Vec<Parameter>,
    pub by_name: HashMap<&'v str, Set<'v>>,
}

impl<'v> Sets<'v> {
    /// The position of the first parameter of a modifier in this channel. New ones are added.
    pub fn position(
        &mut self,
        name: &'v str,
        kind: Kind,
        channel: &'v str,
        bins: usize,
    ) -> Result<usize, String> {
        let set = self.by_name.entry(name).or_insert_with(|| Set { kind, runs: BTreeMap::new() });
        if set.kind != kind {
            return Err(format!(
                "{} is a {} here, but a {} earlier",
                quoted(name),
                kind.name(),
                set.kind.name()
            ));
        }
        let (key, count) =
            (if kind == Kind::StatError { channel } else { "" }, if kind.is_per_bin() { bins } else { 1 });
        let first = self.parameters.len();
        match set.runs.get(key) {
            Some(_) if kind == Kind::ShapeSys => {
                Err(format!("a shapesys belongs to one sample, but an earlier one has {} too", quoted(name)))
            }
            Some(run) if run.len() != count => Err(format!(
                "the shapefactor {} has length {count} here, but {} earlier",
                quoted(name),
                run.len()
            )),
            Some(run) => Ok(run.start),
            None if first + count > MAX_PARAMETERS => {
                Err(format!("the model has more than {MAX_PARAMETERS} parameters, which is the limit"))
            }
            None => {
                set.runs.insert(key, first..first + count);
                self.parameters.resize(first + count, kind.default_parameter());
                Ok(first)
            }
        }
    }

    /// Gives every parameter the name that pyhf gives it.
    pub fn name_parameters(&mut self) {
        for (&name, set) in &self.by_name {
            for (index, position) in set.positions().enumerate() {
                self.parameters[position].name =
                    if set.kind.is_per_bin() { format!("{name}[{index}]") } else { name.into() };
            }
        }
    }
}
