//! Shards, checkpoints and interruptions.

use crate::harness::*;

const SWEEP: &str = "kind = 'poisson', background = [1, 2, 3]";

#[test]
fn merged_shards_are_the_single_machine_result() {
    let cases = [
        (SWEEP, TO_TEN, 1000, 2),
        (B3, "values = [2]", 20_000_000, 3),
        (GAUSSIAN, "values = [0, 1]", 9_000_000, 5),
        ("kind = 'poisson', background = 2, tau = 1", "values = [0, 1]", 1000, 4),
        ("kind = 'poisson', background = [1, 2], background_sigma = 0.5", "values = [0, 1, 2]", 1000, 4),
    ];
    for (model, mu, toys, count) in cases {
        let scratch =
            Scratch::with("study.toml", config("fc wilks", model, mu).replace("20000", &toys.to_string()));
        let status = scratch.run("--config study.toml --out whole").status.unwrap();
        for index in 1..=count {
            scratch
                .run(&format!("--config study.toml --shard {index}/{count} --out part{}", index % 2))
                .exits(0);
        }
        scratch.run("merge part1 part0 --out merged").exits(status);
        for file in ["result.json", "report.html"] {
            assert!(
                scratch.read(&format!("merged/{file}")) == scratch.read(&format!("whole/{file}")),
                "{model}: {file}"
            );
        }
    }
}

#[test]
fn shards_share_out_the_intervals() {
    let scratch =
        Scratch::with("study.toml", config("rolke", "kind = 'poisson', background = 2, tau = 1", TO_TEN));
    let sizes = [1, 2].map(|index| {
        scratch.run(&format!("--config study.toml --shard {index}/2 --out parts")).exits(0);
        scratch.read(&format!("parts/shard-{index}-of-2.json")).matches("found").count() as f64
    });
    assert_near(sizes[0] / (sizes[0] + sizes[1]), 5.0 / 11.0, 0.02);
}

#[test]
fn nothing_partial_passes_as_whole() {
    let scratch = Scratch::with("study.toml", config("fc", SWEEP, TO_TEN));
    for (out, flags) in
        [("a", "1/2"), ("b", "2/2"), ("copy", "2/2"), ("seed", "2/2 --seed 9"), ("thirds", "2/3")]
    {
        scratch.run(&format!("--config study.toml --out {out} --shard {flags}")).exits(0);
    }
    let second = scratch.read("b/shard-2-of-2.json");
    scratch.write("cut/shard-2-of-2.json", &second[..second.len() / 2]);
    scratch.write("edited/shard-2-of-2.json", second.replacen("\"covered\":1", "\"covered\":2", 1));
    let cases = [
        ("a", "shard 2/2 is missing"),
        ("a b copy", "duplicate shard 2/2"),
        ("a seed", "its config has seed = 9, not 1"),
        ("a b thirds", "one of 3 shards"),
        ("a cut", "shard-2-of-2.json: this shard is truncated"),
        ("a edited", "checksum"),
        ("a b .", "no finished shard"),
    ];
    for (folders, message) in cases {
        scratch.run(&format!("merge {folders} --out merged")).exits(2).says(message);
        assert!(!scratch.path("merged").exists());
    }
    scratch.run("--config study.toml --shard 0/2").exits(2);
}

#[cfg(unix)]
mod interruptions {
    use std::process::{Child, Stdio};
    use std::time::Duration;

    use rand::{RngExt, SeedableRng};
    use rustix::process::{Pid, Signal, kill_process};

    use super::*;

    fn start(scratch: &Scratch, arguments: &str) -> Child {
        // Under `nohup` the command would inherit an ignored hangup. A handler is not inherited.
        signal_hook::flag::register(signal_hook::consts::SIGHUP, std::sync::Arc::default()).unwrap();
        scratch.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    fn stop(child: Child, signal: Signal) -> Ran {
        kill_process(Pid::from_child(&child), signal).unwrap();
        child.wait_with_output().unwrap().into()
    }

    fn wait_for(scratch: &Scratch, file: &str) {
        assert!(
            (0..6000).any(|_| {
                std::thread::sleep(Duration::from_millis(10));
                scratch.path(file).exists()
            }),
            "no {file}"
        );
    }

    #[test]
    fn a_run_killed_at_random_moments_resumes_to_the_same_bytes() {
        let mut random = rand_pcg::Pcg64::seed_from_u64(1);
        for (model, toys) in [
            ("kind = 'poisson', background = [2, 3], tau = 1", "1e8"),
            ("kind = 'gaussian', sigma = [1, 2]", "2e8"),
            (GAUSSIAN, "1e5\nsampler = 'toy-by-toy'"),
        ] {
            let scratch = Scratch::with("study.toml", config("fc cls", model, TO_TEN).replace("20000", toys));
            let status = scratch.run("--config study.toml --out whole").status.unwrap();
            for signal in [Signal::INT, Signal::KILL, Signal::TERM].repeat(2) {
                let child = start(&scratch, "--config study.toml --out out --resume --threads 1");
                std::thread::sleep(Duration::from_millis(
                    random.random_range(0..if signal == Signal::KILL { 1500 } else { 500 }),
                ));
                stop(child, signal);
            }
            scratch.run("--config study.toml --out out --resume").exits(status);
            assert!(scratch.read("out/result.json") == scratch.read("whole/result.json"), "{model}");
            assert!(!scratch.path("out/checkpoint.json").exists());
        }
    }

    #[test]
    fn an_endless_run_guards_its_folder_and_its_checkpoint() {
        let scratch = Scratch::with("study.toml", config("fc", B3, "values = [1]"));
        scratch.run("--config study.toml --out out").exits(0);
        let earlier = scratch.read("out/result.json");
        let child = start(&scratch, "--config study.toml --out out --toys 1e13");
        wait_for(&scratch, "out/checkpoint.json");
        let second = scratch.run("--config study.toml --out out");
        stop(child, Signal::INT).exits(3).says("--resume");
        second.exits(3).says("another run is writing to out");
        assert_eq!(scratch.read("out/result.json"), earlier);
        let blocks =
            &scratch.json("out/checkpoint.json")["work"]["state"]["scenarios"]["0"]["tallies"]["0"]["blocks"];
        assert!(number(blocks) > 0.0);

        scratch
            .run("--config study.toml --out out --resume")
            .exits(2)
            .says("toys = 10000000000000, not 20000");
        scratch
            .run("--config study.toml --out out --resume --toys 1e13 --seed 2")
            .exits(2)
            .says("seed = 1, not 2");
        scratch.run("merge out/checkpoint.json --out merged").exits(2).says("unfinished");
        scratch.run("--config study.toml --out out").exits(0).says("checkpoint.previous.json");
    }

    #[test]
    fn a_hangup_or_a_doubled_signal_saves_the_checkpoint() {
        for signals in [[Signal::TERM, Signal::TERM], [Signal::INT, Signal::INT], [Signal::HUP, Signal::HUP]]
        {
            let scratch = Scratch::with("study.toml", config("fc", B3, "values = [1]"));
            let child = start(&scratch, "--config study.toml --out out --toys 1e13 --threads 1");
            wait_for(&scratch, "out/checkpoint.json");
            kill_process(Pid::from_child(&child), signals[0]).unwrap();
            // Two signals that are pending together count as one.
            std::thread::sleep(Duration::from_micros(200));
            stop(child, signals[1]).exits(3).says("the work so far is in");
        }
    }

    #[test]
    fn a_run_under_nohup_outlives_a_hangup() {
        let scratch = Scratch::with("study.toml", config("fc", B3, "values = [1]"));
        let script = "trap '' HUP; beltcheck --config study.toml --out out --toys 1e13 --threads 1 & run=$!
            until [ -e out/checkpoint.json ]; do sleep 0.05; done
            kill -HUP $run; sleep 0.5; kill -KILL $run; wait $run";
        scratch.shell(script).exits(128 + 9);
    }

    #[test]
    fn a_stopped_audit_leaves_no_program_running() {
        for signal in [Signal::TERM, Signal::HUP] {
            let scratch = Scratch::with("study.toml", config("", B3, "values = [1]"));
            let child =
                start(&scratch, "audit -c study.toml -- sh -c 'echo $$ >new; mv new pid; exec sleep 50'");
            wait_for(&scratch, "pid");
            kill_process(Pid::from_child(&child), signal).unwrap();
            std::thread::sleep(Duration::from_micros(200));
            stop(child, signal).exits(3);
            let program = Pid::from_raw(scratch.read("pid").trim().parse().unwrap()).unwrap();
            assert!(rustix::process::test_kill_process(program).is_err());
        }
    }

    #[test]
    fn a_lock_file_shuts_nobody_out() {
        let scratch = Scratch::with("study.toml", config("fc", B3, "values = [1]"));
        let child = start(&scratch, "--config study.toml --out out --toys 1e13 --threads 1");
        wait_for(&scratch, "out/checkpoint.json");
        stop(child, Signal::KILL);
        scratch.shell("ls -l out/.beltcheck-run.lock").says("-rw-rw-rw-");
        scratch.shell("chmod 444 out/.beltcheck-run.lock; beltcheck --config study.toml --out out").exits(0);
        assert!(!scratch.path("out/.beltcheck-run.lock").exists());
    }

    #[test]
    fn a_failed_write_loses_nothing() {
        let scratch = Scratch::with("study.toml", config("fc", B3, TO_TEN));
        scratch.run("--config study.toml --out out").exits(0);
        let earlier = [scratch.read("out/result.json"), scratch.read("out/summary.md")];
        // A limit on file size fails a write just as a full disk does.
        scratch
            .shell("trap '' XFSZ; ulimit -f 16; beltcheck --config study.toml --out out --seed 2")
            .exits(3)
            .says("cannot write");
        assert_eq!([scratch.read("out/result.json"), scratch.read("out/summary.md")], earlier);
    }
}
