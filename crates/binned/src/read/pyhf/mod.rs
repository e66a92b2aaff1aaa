//! pyhf's JSON form of HistFactory, read as pyhf 0.7 reads it.

mod measurement;
mod modifiers;
mod sets;

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::node::Node;
use crate::error::{Error, listed, quoted};
use crate::{Channel, Description, MAX_BINS, Sample};
use modifiers::Modifiers;

/// Describes the patched `document`. What a patch took out of `unpatched` on purpose earns no warning.
pub(super) fn describe(
    file: &str,
    document: &Value,
    unpatched: &Value,
    measurement: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Description, Error> {
    let root = Node::root(file, document);
    let channel_list = root.get("channels")?;
    root.only(&["channels", "observations", "measurements", "version"])?;
    if let Some(version) = root.optional("version")
        && version.text()? != "1.0.0"
    {
        return Err(version.error(format!("only version 1.0.0 is known, not {}", quoted(version.text()?))));
    }
    let observation_list = root.get("observations")?;
    let mut observations = by_name(&observation_list, "observation")?;
    by_name(&channel_list, "channel")?;

    let mut modifiers = Modifiers::default();
    let mut channels = vec![];
    let mut bins = 0;
    for node in channel_list.some_items()? {
        let name = node.name()?;
        let observation = observations.remove(name);
        let observation = observation.ok_or_else(|| {
            observation_list.error(format!("the channel {} has no observation", quoted(name)))
        })?;
        let channel = read_channel(&node, &observation, &mut modifiers)?;
        bins += channel.observed.len();
        if bins > MAX_BINS {
            return Err(node.error(format!("the model has more than {MAX_BINS} bins, which is the limit")));
        }
        channels.push(channel);
    }

    let original = unpatched["channels"].as_array().into_iter().flatten();
    let original: HashSet<&str> = original.filter_map(|channel| channel["name"].as_str()).collect();
    let mut unused: Vec<&str> = observations.into_keys().filter(|name| !original.contains(name)).collect();
    if !unused.is_empty() {
        unused.sort_unstable();
        warnings
            .push(format!("no channel goes with the observation {}, so it plays no part", listed(unused)));
    }
    let mut sets = modifiers.finish(warnings);
    let poi = measurement::apply(&root.get("measurements")?, measurement, &mut sets, warnings)?;
    Ok(Description { parameters: sets.parameters, poi, channels })
}

/// The items of a list by their names, which must differ.
fn by_name<'v, 'p>(list: &'p Node<'v, '_>, kind: &str) -> Result<HashMap<&'v str, Node<'v, 'p>>, Error> {
    let mut items = HashMap::new();
    for item in list.items()? {
        let name = item.name()?;
        if items.insert(name, item).is_some() {
            return Err(item.error(format!("an earlier {kind} is called {} too", quoted(name))));
        }
    }
    Ok(items)
}

fn read_channel<'v>(
    node: &Node<'v, '_>,
    observation: &Node,
    modifiers: &mut Modifiers<'v>,
) -> Result<Channel, Error> {
    node.only(&["name", "samples"])?;
    observation.only(&["name", "data"])?;
    let (name, sample_list) = (node.name()?, node.get("samples")?);
    by_name(&sample_list, "sample of this channel")?;
    let mut samples: Vec<Sample> = vec![];
    for sample in sample_list.some_items()? {
        sample.only(&["name", "data", "modifiers"])?;
        let data = sample.get("data")?;
        let bins = samples.first().map_or(data.some_items()?.len(), |first| first.nominal.len());
        let nominal = data.amounts(bins, "the channel's first sample")?;
        let modifiers = modifiers.read(&sample.get("modifiers")?, name, &nominal)?;
        samples.push(Sample { name: sample.name()?.into(), nominal, modifiers });
    }
    let counts = observation.get("data")?;
    let observed = counts.amounts(samples[0].nominal.len(), &format!("each sample of {}", quoted(name)))?;
    if let Some((item, count)) = counts.items()?.zip(&observed).find(|(_, count)| **count < 0.0) {
        return Err(item.error(format!("an observed count cannot be negative, as {count} is")));
    }
    Ok(Channel { name: name.into(), observed, samples })
}
