//! The readers of binned models. Whatever loads is fitted too, if it is small.

use binned::{Analysis, Error, Input, Settings, Workspace};

const UNPATCHED: &[u8] = include_bytes!("../../../configs/workspaces/resonance.json");

pub fn workspace(bytes: &[u8]) -> Result<(), Error> {
    fit(&Workspace::new(Input::from_bytes("workspace", bytes.into())?, vec![])?)
}

/// The bytes are a patch or a patchset.
pub fn patch(bytes: &[u8]) -> Result<(), Error> {
    let patch = Input::from_bytes("patch", bytes.into())?;
    fit(&Workspace::new(Input::from_bytes("workspace", UNPATCHED.into())?, vec![patch])?)
}

fn fit(workspace: &Workspace) -> Result<(), Error> {
    let model = workspace.model(workspace.patch_names().last().copied(), None)?;
    if model.bins() + model.parameters().len() > 100 {
        return Ok(());
    }
    let (mut analysis, mu) = (Analysis::new(&model, Settings::QUICK), model.mu_scale());
    for statistic in [analysis.t(mu), analysis.asimov_t(mu)].into_iter().flatten() {
        assert!(statistic.is_finite() && statistic >= 0.0);
    }
    model.sampler(model.start()).map(drop)
}
