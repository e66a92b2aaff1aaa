//! Writes a result, and everything that is drawn from it, into a folder.

use std::path::Path;

use crate::error::Result;
use crate::files::Folder;
use crate::{StudyResult, report};

/// The role under which a run holds its folder.
pub(crate) const RUN: &str = "run";

impl StudyResult {
    /// Writes `result.json`, `coverage.csv`, `summary.md`, `report.html` and the figures into a folder.
    pub fn save(&self, folder: &Path) -> Result<()> {
        self.write_to(&Folder::claim(folder, RUN)?, true)
    }

    /// Writes the files that are drawn from the result, and with `with_result` the result itself.
    pub(crate) fn write_to(&self, folder: &Folder, with_result: bool) -> Result<()> {
        let (drawn, (csv, json)) =
            rayon::join(|| report::files(self), || (self.to_csv(), with_result.then(|| self.to_json())));
        let mut files = drawn?;
        files.extend([("summary.md".into(), self.to_markdown()), ("coverage.csv".into(), csv)]);
        // Last, so that a folder with the new result has everything else that belongs to it.
        files.extend(json.transpose()?.map(|json| ("result.json".into(), json)));
        folder.write(&files)?;
        let current: std::collections::HashSet<_> = files.iter().map(|(name, _)| folder.join(name)).collect();
        for stale in folder
            .listing("figures")
            .iter()
            .filter(|path| !current.contains(*path) && report::is_own_figure(path))
        {
            std::fs::remove_file(stale).map_err(|cause| crate::Error::writing(stale, cause))?;
        }
        Ok(())
    }
}
