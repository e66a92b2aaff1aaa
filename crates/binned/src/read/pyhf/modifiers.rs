//! The seven modifiers.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::sets::{Kind, Sets};
use crate::error::{Error, listed, quoted};
use crate::read::node::Node;
use crate::{Constraint, Interpolation, Modifier};

const TYPES: [(&str, Kind); 7] = [
    ("histosys", Kind::Systematic),
    ("lumi", Kind::Lumi),
    ("normfactor", Kind::NormFactor),
    ("normsys", Kind::Systematic),
    ("shapefactor", Kind::ShapeFactor),
    ("shapesys", Kind::ShapeSys),
    ("staterror", Kind::StatError),
];
/// Stands in for a `normsys` factor of 0 or less, which has no logarithm.
const LEAST_FACTOR: f64 = 1e-10;

/// Reads the modifiers of one sample after another, and collects their parameters.
#[derive(Default)]
pub(super) struct Modifiers<'v> {
    sets: Sets<'v>,
    /// For each `staterror` parameter, the sum of its samples' yields and of their squared errors.
    statistical: BTreeMap<usize, (f64, f64)>,
    repeated: BTreeSet<&'v str>,
    not_positive: BTreeSet<&'v str>,
}

impl<'v> Modifiers<'v> {
    pub fn read(
        &mut self,
        list: &Node<'v, '_>,
        channel: &'v str,
        nominal: &[f64],
    ) -> Result<Vec<Modifier>, Error> {
        let mut kept: Vec<Node> = vec![];
        let mut places = HashMap::new();
        for node in list.items()? {
            node.only(&["name", "type", "data"])?;
            let name = node.name()?;
            let place = *places.entry((name, node.get("type")?.text()?)).or_insert(kept.len());
            if let Some(earlier) = kept.get_mut(place) {
                *earlier = node;
                self.repeated.insert(name);
            } else {
                kept.push(node);
            }
        }
        kept.iter().map(|node| self.read_one(node, channel, nominal)).collect()
    }

    fn read_one(
        &mut self,
        node: &Node<'v, '_>,
        channel: &'v str,
        nominal: &[f64],
    ) -> Result<Modifier, Error> {
        let (name, type_node) = (node.name()?, node.get("type")?);
        let type_name = type_node.text()?;
        let Some(&(_, kind)) = TYPES.iter().find(|(known, _)| *known == type_name) else {
            let known = TYPES.map(|(known, _)| known).join(", ");
            return Err(type_node
                .error(format!("unknown modifier type {}; the types are {known}", quoted(type_name))));
        };
        let parameter =
            self.sets.position(name, kind, channel, nominal.len()).map_err(|cause| node.error(cause))?;
        let per_bin = |list: Node| list.amounts(nominal.len(), "the sample's `data`");
        match kind {
            Kind::NormFactor | Kind::Lumi | Kind::ShapeFactor => match node.optional("data") {
                Some(data) => Err(data.error(format!("a {type_name} takes no data; write null"))),
                None if kind == Kind::ShapeFactor => Ok(Modifier::BinFactors(parameter)),
                None => Ok(Modifier::Factor(parameter)),
            },
            Kind::Systematic if type_name == "histosys" => {
                let data = node.get("data")?;
                data.only(&["lo_data", "hi_data"])?;
                Ok(Modifier::Shape {
                    parameter,
                    down: per_bin(data.get("lo_data")?)?,
                    up: per_bin(data.get("hi_data")?)?,
                })
            }
            Kind::Systematic => {
                let data = node.get("data")?;
                data.only(&["lo", "hi"])?;
                let [down, up] = [data.get("lo")?.amount()?, data.get("hi")?.amount()?].map(|factor| {
                    if factor > 0.0 {
                        return factor;
                    }
                    self.not_positive.insert(name);
                    LEAST_FACTOR
                });
                Ok(Modifier::Normalisation { parameter, down, up, interpolation: Interpolation::Polynomial })
            }
            Kind::ShapeSys => {
                let bins = nominal.iter().zip(per_bin(node.get("data")?)?);
                for (factor, (&value, error)) in self.sets.parameters[parameter..].iter_mut().zip(bins) {
                    if value > 0.0 && error > 0.0 {
                        let tau = (value * value) / (error * error);
                        factor.constraint = Constraint::Poisson { observed: tau, scale: tau };
                    } else {
                        factor.fixed = true;
                    }
                }
                Ok(Modifier::BinFactors(parameter))
            }
            Kind::StatError => {
                for (position, (value, error)) in
                    (parameter..).zip(nominal.iter().zip(per_bin(node.get("data")?)?))
                {
                    let (total, variance) = self.statistical.entry(position).or_default();
                    (*total, *variance) = (*total + value, *variance + error * error);
                }
                Ok(Modifier::BinFactors(parameter))
            }
        }
    }

    /// The parameters, once every sample has been read.
    pub fn finish(mut self, warnings: &mut Vec<String>) -> Sets<'v> {
        for (position, (total, variance)) in self.statistical {
            let factor = &mut self.sets.parameters[position];
            if total > 0.0 && variance > 0.0 {
                factor.constraint = Constraint::Gaussian { observed: 1.0, sigma: variance.sqrt() / total };
            } else {
                factor.fixed = true;
            }
        }
        if !self.repeated.is_empty() {
            let names = listed(self.repeated);
            warnings.push(format!(
                "a sample has the same modifier twice, and only the last counts, as in pyhf: {names}"
            ));
        }
        if !self.not_positive.is_empty() {
            warnings.push(format!(
                "`lo` or `hi` is 0 or less for the normsys {}: pyhf would give NaN, and {LEAST_FACTOR:e} is used here",
                listed(self.not_positive)
            ));
        }
        self.sets.name_parameters();
        self.sets
    }
}
