//! Audits of programs that are resumed, sharded, merged and sent to a farm.

use std::collections::HashSet;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

use crate::custom::{STUDENT, custom};
use crate::harness::*;

/// A fixed range about the main measurement.
const NEAR: &str = "BEGIN { FS = \",\"; print \"lower,upper\" } NR > 1 { print $2 - 5.1 \",\" $2 + 2.3 }";

#[test]
fn shards_and_jobs_of_every_model_merge_without_the_program_to_the_same_bytes() {
    let cases = [
        (config("fc", B3, "values = [0, 1, 4]"), "--against fc --must-match -- awk -f near.awk"),
        (config("rolke", &format!("{B3}, tau = 1"), "values = [1, 2]"), "-- awk -f near.awk"),
        (
            config("fc", "kind = 'gaussian', sigma = [1, 2]", "values = [0, 1]"),
            "--name mine -- awk -f near.awk",
        ),
        (config("fc", "kind = 'gaussian', sigma = 1", "values = [0, 1]"), "--monotone -- awk -f near.awk"),
        (custom().read("study.toml"), &format!("-- {STUDENT} -v every=700")),
    ];
    for (study, program) in cases {
        let scratch = custom();
        scratch.write("near.awk", NEAR);
        scratch.write("study.toml", &study);
        let flags = "--config study.toml --toys 2000";
        let status = scratch.run(&format!("audit {flags} --out whole {program}")).status.unwrap();
        for index in 1..=3 {
            scratch.run(&format!("audit {flags} --shard {index}/3 --out parts {program}")).exits(0);
        }
        scratch.run(&format!("batch htcondor {flags} --shards 2 --out farm {program}")).exits(0);
        assert!(!scratch.read("farm/batch/study.toml").contains("awk"));
        scratch.shell("cd farm/batch; sh shard.sh 1 && sh shard.sh 2 && sh merge.sh").exits(status);
        scratch.shell("rm *.awk").exits(0);
        scratch.run("merge parts --out merged").exits(status);
        for folder in ["merged", "farm"] {
            assert!(
                scratch.read(&format!("{folder}/result.json")) == scratch.read("whole/result.json"),
                "{study}"
            );
        }
    }
}

#[test]
fn the_work_of_two_programs_is_never_joined() {
    let scratch = custom();
    let shard = |index: u32, program: &str| {
        scratch
            .run(&format!("audit -c study.toml --toys 100 --shard {index}/2 --out parts -- {program}"))
            .exits(0)
    };
    shard(1, STUDENT);
    shard(2, "awk -v k=9 -f mean.awk");
    scratch.run("merge parts").exits(2).says("another program");
    scratch.write("mean.awk", scratch.read("mean.awk") + "\n# edited");
    shard(2, STUDENT);
    scratch.run("merge parts").exits(2).says("another program");
}

#[test]
fn an_edit_is_seen_however_the_program_is_started() {
    for (file, program) in
        [("bin/limit", "limit"), ("limit", "sh limit"), ("limit.C", "root -l 'limit.C+(3)'")]
    {
        let scratch = Scratch::with("study.toml", config("fc", B3, "values = [0, 1]"));
        let script = format!("#!/bin/sh\nawk '{NEAR}'\n");
        ["bin/limit", "bin/root", file].iter().for_each(|name| scratch.write(name, &script));
        let shard = |index: u32| {
            let audit = format!("beltcheck audit -c study.toml --shard {index}/2 --out parts -- {program}");
            scratch.shell(&format!("chmod +x bin/*; PATH=$PWD/bin:$PATH {audit}")).exits(0)
        };
        shard(1);
        shard(2);
        scratch.run("merge parts").says("worst coverage");
        scratch.write(file, script + "# edited");
        shard(2);
        scratch.run("merge parts").exits(2).says("another program");
    }
}

#[test]
fn the_merge_job_of_an_earlier_program_or_earlier_options_gives_no_verdict() {
    let scratch = Scratch::with("study.toml", config("fc", B3, "values = [0, 1]"));
    scratch.write("wide.awk", NEAR.replace("5.1", "12").replace("2.3", "12"));
    scratch.write("near.awk", NEAR);
    let submit = |program: &str| {
        scratch.run(&format!("batch htcondor -c study.toml --shards 1 --out farm {program}")).exits(0)
    };
    submit("-- awk -f wide.awk");
    scratch.shell("cd farm/batch; sh shard.sh 1 && sh merge.sh && cp merge.sh queued.sh").exits(0);
    submit("-- awk -f wide.awk").says("1 finished shard(s) of this program are kept");
    for later in ["-- awk -f near.awk", "--against fc --must-match -- awk -f wide.awk"] {
        submit(later);
        scratch.shell("sh farm/batch/queued.sh").exits(2).says("than were submitted");
        scratch.shell("sh farm/batch/merge.sh").exits(2).says("no finished shard");
        assert!(!scratch.path("farm/result.json").exists());
    }
}

#[test]
fn a_killed_audit_resumes_to_the_same_bytes_without_its_saved_toys() {
    let scratch = custom();
    scratch.write("slow.sh", format!("[ -e hurry ] || sleep 0.2\nexec {STUDENT} -v calls=calls"));
    let audit = "audit -c study.toml --toys 5000 --batch 100 --threads 2 --resume -q --out";
    let mut child = scratch.command(&format!("{audit} killed -- sh slow.sh")).spawn().unwrap();
    while !scratch.path("killed/checkpoint.json").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    kill_process(Pid::from_child(&child), Signal::KILL).unwrap();
    child.wait().unwrap();
    std::thread::sleep(Duration::from_millis(500));

    scratch.write("hurry", "");
    scratch.write("calls", "");
    scratch.run(&format!("{audit} killed -- sh slow.sh")).exits(0);
    let asked_again = scratch.read("calls").lines().collect::<HashSet<_>>().len();
    scratch.run(&format!("{audit} whole -- sh slow.sh")).exits(0);
    assert!(asked_again < 10_000, "{asked_again}");
    assert!(scratch.read("killed/result.json") == scratch.read("whole/result.json"));
}
