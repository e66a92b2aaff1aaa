import subprocess

import htcondor2
import pytest


@pytest.fixture
def folder(command, repository, tmp_path, monkeypatch):
    config = repository / "configs/poisson_b0.toml"
    monkeypatch.setenv("PYTHONUSERBASE", "/it's mine")
    options = ["--shards", 3, "--threads", 2, "--max-running", 2]
    options += ["--option", "request_memory = 1GB", "--option", "output = mine-$(shard).txt"]
    command("batch", "htcondor", "--config", config, "--out", 'a "b" $(c)', *options)
    command("--config", config, "--out", "local")
    return tmp_path / 'a "b" $(c)' / "batch"


def dag_lines(folder, keyword):
    lines = [line.split() for line in (folder / "study.dag").read_text().splitlines()]
    return [line[1:] for line in lines if line[0] == keyword]


def nodes(folder):
    files = dict(dag_lines(folder, "JOB"))
    jobs = {name: htcondor2.Submit((folder / file).read_text()) for name, file in files.items()}
    for name, setting in dag_lines(folder, "VARS"):
        key, value = setting.split("=")
        jobs[name][key] = value.strip('"')
    return jobs


def test_the_jobs_give_the_local_result_in_a_sandbox_with_no_environment(folder, tmp_path):
    for name, job in nodes(folder).items():
        assert (job["request_cpus"], job["request_memory"]) == ("2", "1GB")
        assert job["should_transfer_files"] == "IF_NEEDED"
        sandbox, script = tmp_path / name, job["transfer_input_files"]
        sandbox.mkdir()
        (sandbox / script).write_bytes((folder / script).read_bytes())
        assert 'export PYTHONUSERBASE="/it\'s mine"' in (sandbox / script).read_text()
        subprocess.run([job["executable"], *job.expand("arguments").split()], cwd=sandbox, env={}, check=True)
    assert (folder.parent / "result.json").read_bytes() == (tmp_path / "local/result.json").read_bytes()


def test_each_shard_is_a_node_with_its_own_files_and_the_merge_follows_them(folder):
    jobs, shards = nodes(folder), ["shard1", "shard2", "shard3"]
    assert list(jobs) == [*shards, "merge"]
    assert all(job.getQArgs() == "" for job in jobs.values())
    outputs = [job.expand("output") for job in jobs.values()]
    assert outputs == ["mine-1.txt", "mine-2.txt", "mine-3.txt", "merge.out"]
    assert dag_lines(folder, "PARENT") == [[shard, "CHILD", "merge"] for shard in shards]
    assert dag_lines(folder, "CATEGORY") == [[shard, "shards"] for shard in shards]
    assert dag_lines(folder, "MAXJOBS") == [["shards", "2"]]
