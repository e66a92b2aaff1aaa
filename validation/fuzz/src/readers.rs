//! Feeds one reader, named by `READER`. An error is a fine answer; a panic or a hang is not.

#![no_main]

mod workspaces;

use std::sync::LazyLock;

type Reader = fn(&[u8]) -> Result<(), sim::Error>;

static READER: LazyLock<Reader> = LazyLock::new(|| match std::env::var("READER").as_deref() {
    Ok("table") => sim::fuzzing::table,
    Ok("config") => sim::fuzzing::config,
    Ok("result") => sim::fuzzing::result,
    Ok("shard") => sim::fuzzing::shard,
    Ok("workspace" | "datacard") => |bytes| Ok(workspaces::workspace(bytes)?),
    Ok("patch") => |bytes| Ok(workspaces::patch(bytes)?),
    _ => panic!("set READER to table, config, result, shard, workspace, patch or datacard"),
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(READER(bytes)));
