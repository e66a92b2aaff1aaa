import subprocess

import htcondor2
import pytest


@pytest.fixture
def folder(command, repository, tmp_path):
    config = repository / "configs/poisson_b0.toml"
    options = ["--shards", 3, "--threads", 2, "--option", "request_memory = 1GB"]
    command("batch", "htcondor", "--config", config, "--out", 'a "b" $(c)', *options)
    command("--config", config, "--out", "local")
    return tmp_path / 'a "b" $(c)' / "batch"


def test_the_submit_files_expand_to_jobs_that_give_the_local_result(folder, tmp_path):
    shards = htcondor2.Submit((folder / "shard.sub").read_text())
    assert (shards.getQArgs(), shards["request_cpus"], shards["request_memory"]) == ("3", "2", "1GB")
    for process in range(3):
        shards["ProcId"] = str(process)
        assert shards.expand("error") == f"shard-{process + 1}.log"
        subprocess.run([shards["executable"], *shards.expand("arguments").split()], cwd=folder, check=True)
    merge = htcondor2.Submit((folder / "merge.sub").read_text())
    subprocess.run([merge["executable"], *merge.expand("arguments").split()], cwd=folder, check=True)
    assert (folder.parent / "result.json").read_bytes() == (tmp_path / "local/result.json").read_bytes()


def test_the_dag_merges_after_the_shards(folder):
    lines = [line.split() for line in (folder / "study.dag").read_text().splitlines()]
    jobs = {name: (folder / file).read_text() for kind, name, file, *_ in lines if kind == "JOB"}
    (_, parent, _, child) = next(line for line in lines if line[0] == "PARENT")
    assert "shard.sh" in jobs[parent] and "merge.sh" in jobs[child]
