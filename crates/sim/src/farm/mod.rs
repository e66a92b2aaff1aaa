//! Studies that outlive one process: checkpoints, shards and the scripts that run them on a batch farm.

pub(crate) mod htcondor;
pub(crate) mod leftovers;
pub(crate) mod merge;
pub(crate) mod resumable;
pub(crate) mod revision;
pub(crate) mod saved;
pub(crate) mod scripts;
pub(crate) mod slurm;
