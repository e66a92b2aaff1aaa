//! The scripts for batch farms, run by hand. `tests/slurm.sh` submits them to a real Slurm.

#![cfg(unix)]

use crate::harness::*;

const SWEEP: &str = "kind = 'poisson', background = [1, 2, 3]";
const SHARD_JOBS: [(&str, &str); 2] =
    [("slurm", "SLURM_ARRAY_TASK_ID=$i sh shard.sh"), ("htcondor", "sh shard.sh $i")];

#[test]
fn batch_scripts_keep_paths_and_names_as_text() {
    let scratch =
        Scratch::with("study.toml", format!("name = '$(touch owned); x'\n{}", config("fc", SWEEP, TO_TEN)));
    scratch.run("--config study.toml --out whole").exits(0);
    let out = "it's \"a\" $(touch owned) `touch owned`";
    for (scheduler, shard) in SHARD_JOBS {
        let folder = shlex::try_quote(&format!("{scheduler} {out}")).unwrap().into_owned();
        scratch.run(&format!("batch {scheduler} --config study.toml --shards 2 --out {folder}")).exits(0);
        scratch
            .shell(&format!(
                "set -e; cd {folder}/batch; sh -n submit.sh; for i in 1 2; do {shard}; done; sh merge.sh"
            ))
            .exits(0);
        assert!(scratch.read(&format!("{scheduler} {out}/result.json")) == scratch.read("whole/result.json"));
    }
    assert_eq!(scratch.shell("find . -name owned").stdout, "");
}

#[test]
fn a_second_submission_never_gives_the_first_ones_verdict() {
    for (scheduler, shard) in SHARD_JOBS {
        let scratch = Scratch::with("passes.toml", config("fc", B3, TO_TEN));
        scratch.write("fails.toml", config("roe-woodroofe", B3, TO_TEN));
        let in_batch = |script: &str| scratch.shell(&format!("set -e; cd out/batch; {script}"));
        let write_jobs = |flags: &str| scratch.run(&format!("batch {scheduler} --out out {flags}")).exits(0);
        write_jobs("--config passes.toml --shards 3");
        in_batch(&format!("for i in 1 2 3; do {shard}; done; sh merge.sh; cp merge.sh queued.sh")).exits(0);
        let passed = scratch.read("out/result.json");
        // The same study again keeps its result and its shards.
        write_jobs("--config passes.toml --shards 3");
        assert_eq!(scratch.read("out/result.json"), passed);
        in_batch("sh merge.sh").exits(0);

        write_jobs("--config fails.toml --shards 2").says("previous");
        assert_eq!(scratch.read("out/previous/result.json"), passed);
        in_batch("sh merge.sh").exits(2).says("no finished shard");
        in_batch("sh queued.sh").exits(2).says("is not of the study given with --config");
        assert_eq!(
            scratch.shell("ls out out/figures").stdout,
            "out:\nbatch\nfigures\nprevious\n\nout/figures:\n"
        );
        in_batch(&format!("for i in 1 2; do {shard}; done; sh merge.sh")).exits(1);
        assert_eq!(scratch.json("out/result.json")["passed"], false);
    }
}

#[test]
fn options_that_clash_with_the_jobs_are_refused() {
    let scratch = Scratch::with("study.toml", config("fc", B3, TO_TEN));
    let cases = [
        ("slurm", "--array=2-3", "--max-running"),
        ("slurm", "-a1-4%0", "--max-running"),
        ("slurm", "--wrap=true", "--wrap"),
        ("slurm", "--output", "needs a value"),
        ("htcondor", "Arguments = 1", "set `arguments` themselves"),
        ("htcondor", "queue 3", "key = value"),
    ];
    for (scheduler, option, message) in cases {
        scratch
            .run(&format!("batch {scheduler} --config study.toml --shards 4 --out out '--option={option}'"))
            .exits(2)
            .says(message);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn any_number_of_shards_fits_the_sites_limits() {
    let scratch = Scratch::with("study.toml", config("fc", B3, TO_TEN));
    scratch.write(
        "bin/sbatch",
        "#!/bin/sh\necho \"$*\" >>\"$SITE/calls\"\nwc -l <\"$SITE/calls\" | tr -d ' '\n",
    );
    scratch.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize = 1001'\necho 'MaxJobCount = 10000'\n");
    for (shards, arrays, last) in [
        (1000, 1, "1-1000 shard.sh 0 1000"),
        (1001, 2, "1-1 shard.sh 1000 1001"),
        (100_000, 5, "1-1000 shard.sh 4000 5000"),
    ] {
        let submit =
            format!("beltcheck batch slurm --config study.toml --shards {shards} --out out --submit");
        scratch.shell(&format!("chmod +x bin/*; : >calls; SITE=$PWD PATH=$PWD/bin:$PATH {submit}")).exits(0);
        let calls: Vec<String> = scratch.read("calls").lines().map(Into::into).collect();
        assert_eq!(calls.len(), arrays + 1);
        assert!(calls[arrays - 1].ends_with(&format!("--array={last}")), "{calls:?}");
        let all: String = (1..=arrays).map(|job| format!(":{job}")).collect();
        assert!(calls[arrays].ends_with(&format!("--dependency=afterany{all} merge.sh")), "{calls:?}");
    }
}
