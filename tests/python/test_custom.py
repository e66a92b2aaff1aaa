"""A model of the user's own."""

import collections
import functools
import math
import statistics

import beltcheck
import numpy as np
import pytest

CONFIG = {"cl": 0.95, "toys": 4000, "mu": {"values": [-3, 0.5]}}


def draw(rng, mu):
    return rng.normal(mu, 1, 5)


def errors(k):
    def interval(data):
        mean, half = data.mean(axis=-1), k * data.std(axis=-1, ddof=1) / 5**0.5
        return mean - half, mean + half

    return interval


def points(result, method=0):
    return result.to_dict()["scenarios"][0]["methods"][method]["points"]


def test_the_normal_quantile_fails_for_five_values_and_students_passes():
    beltcheck.assert_covers(errors(2.776445), simulate=draw, cl=0.95, mu=[-3, 1])
    with pytest.raises(AssertionError, match="undercovers: toy coverage 0.8[78]"):
        beltcheck.assert_covers(errors(1.96), simulate=draw, cl=0.95, mu=[-3, 1])


def test_arrays_give_the_exact_coverage_and_shard_anywhere(tmp_path):
    keywords = {
        "simulate": lambda rng, mu, size: rng.normal(mu, 1, (size, 5)),
        "methods": [errors(1.96)],
        "vectorized": True,
    }
    assert points(beltcheck.run(CONFIG, toys=1e6, **keywords))[0]["coverage"] == pytest.approx(
        0.87844, abs=0.0012
    )
    for index in (1, 2, 3):
        beltcheck.run_shard(CONFIG, (index, 3), tmp_path, toys=2500, **keywords)
    assert beltcheck.merge(tmp_path).to_dict() == beltcheck.run(CONFIG, toys=2500, **keywords).to_dict()
    assert beltcheck.run(CONFIG, simulate=draw, methods=[errors(2.776445)], vectorized=True).passed


@pytest.mark.parametrize("finds_the_state", [True, False])
def test_a_seed_replays_its_toy_with_numpys_own_generator(finds_the_state, monkeypatch):
    if not finds_the_state:
        monkeypatch.setattr("beltcheck._seeding._state_within", lambda bits: None)
    seen = []

    def wild(rng, mu):
        return rng.integers(2**31, dtype=np.int32), rng.normal(mu), rng.spawn(1)[0].random()

    def picky(data):
        if data[2] < 0.002:
            seen.append(data)
            raise ArithmeticError("no fit")
        return -math.inf, None

    with pytest.warns(beltcheck.BeltcheckWarning) as caught:
        result = beltcheck.run(CONFIG, simulate=wild, methods=[picky], threads=1, toys=2000)
    assert "ArithmeticError: no fit" in str(caught[0].message) and "seed" in str(caught[1].message)
    assert seen and [wild(np.random.default_rng(toy.seed), toy.mu) for toy in result.failed_toys] == seen
    assert sum(point["failed"] for point in points(result)) == len(seen)
    assert not result.passed and "(seed " in result.failures[0]


def test_every_method_gets_the_same_data_and_generator():
    def destructive(sample, rng):
        sample += rng.normal()
        return sample.min(), sample.max()

    result = beltcheck.run(CONFIG, simulate=draw, methods=dict.fromkeys("abc", destructive), toys=300)
    assert points(result, 0) == points(result, 1) == points(result, 2)


@pytest.mark.parametrize(
    "method, cause",
    [
        (lambda data: 1 / 0, r"(?s)first 20 toys.*seed \d+.*Traceback.*1 / 0.*ZeroDivisionError"),
        (lambda data: (math.nan, 1), "not a number"),
        (lambda data: (2, 1), "lower end is above"),
        (lambda data: (1, 2, 3), "must return"),
        (lambda data: "failed", "must return"),
    ],
)
def test_code_that_always_fails_stops_at_once(method, cause):
    with pytest.raises(RuntimeError, match=cause):
        beltcheck.run(CONFIG, simulate=draw, methods=[method], toys=1e10)


def test_empty_intervals_and_the_level():
    result = beltcheck.run(
        CONFIG, simulate=draw, methods={"a": lambda x: None, "b": lambda cl, x: (-4, cl)}, toys=50
    )
    assert points(result)[0]["empty"] == 50
    assert points(result, 1)[1]["length"]["mean"] == pytest.approx(4.95)


def test_bad_use_is_named(config):
    for keywords, cause in [
        ({"simulate": draw, "methods": [lambda data, mu: (mu, mu)]}, "parameter `mu` is none of"),
        ({"methods": [errors(2)]}, "needs `simulate`"),
        ({"simulate": draw}, "needs your own code"),
        ({"simulate": draw, "methods": [errors(2)], "resume": True}, "resume needs `out`"),
    ]:
        with pytest.raises(ValueError, match=cause):
            beltcheck.run(CONFIG | {"model": {"kind": "custom"}}, **keywords)
    with pytest.raises(ValueError, match="draws its own toys"):
        beltcheck.run(config, simulate=draw, methods=[errors(2)])


def test_an_interrupted_run_resumes_without_its_saved_toys(tmp_path):
    # A list would be part of the function's fingerprint.
    calls = collections.deque()

    def counted(rng, mu):
        calls.append(mu)
        if len(calls) == 6000:
            raise KeyboardInterrupt
        return draw(rng, mu)

    keywords = {"simulate": counted, "threads": 1, "out": tmp_path, "resume": True}
    with pytest.raises(KeyboardInterrupt):
        beltcheck.run(CONFIG, methods=[errors(2)], **keywords)
    with pytest.raises(ValueError, match="other functions"):
        beltcheck.run(CONFIG, methods=[errors(3)], **keywords)
    resumed = beltcheck.run(CONFIG, methods=[errors(2)], **keywords)
    assert len(calls) <= 6000 + 4000
    assert resumed.to_dict() == beltcheck.run(CONFIG, simulate=draw, methods=[errors(2)]).to_dict()
    assert (tmp_path / "report.html").exists() and not (tmp_path / "checkpoint.json").exists()


def test_functions_on_counts_are_sharded_and_take_arrays(config, tmp_path):
    def root_n(n, b):
        return n - b - n**0.5, n - b + n**0.5

    for index in (1, 2):
        beltcheck.run_shard(config, (index, 2), tmp_path, methods=[root_n], vectorized=True)
    assert beltcheck.merge(tmp_path).to_dict()["scenarios"][0]["methods"][1]["worst"] == pytest.approx(
        beltcheck.run(config, methods=[root_n]).to_dict()["scenarios"][0]["methods"][1]["worst"]
    )


@pytest.mark.parametrize(
    "method, cause",
    [
        (lambda data: (data.mean() - data.std(), data.mean() + data.std()), "for each of 1000 rows"),
        (lambda data: (data.mean(1) - data.std(), data.mean(1) + data.std()), "the same row alone"),
        (lambda data: (-9, data.squeeze().mean(1) + data.std()), "the same row alone"),
    ],
)
def test_arrays_with_a_forgotten_axis_do_not_pass(method, cause):
    methods = {"draws": lambda data, rng: errors(3)(data), "pools": method}
    with pytest.raises((RuntimeError, ValueError), match=f"{cause}.*`axis`"):
        beltcheck.run(CONFIG, simulate=draw, methods=methods, vectorized=True)


def test_rows_may_share_a_grid_on_purpose_and_defaults_stay_as_they_are():
    def scanned(n, steps=3):
        grid = np.array([step * (2 * n.max() + 9) / (steps - 1) for step in range(steps)])
        return 0, grid[np.searchsorted(grid, 2 * n + 8)]

    with pytest.raises(ValueError, match='vectorized="unchecked"'):
        beltcheck.assert_covers(scanned, b=3, cl=0.9, vectorized=True)
    beltcheck.assert_covers(scanned, b=3, cl=0.9, vectorized="unchecked")


def test_a_forgotten_axis_on_counts_does_not_pass():
    for method in (lambda n: (0, np.max(n) + 3), lambda n: (0 * n, np.max(n) + 3)):
        with pytest.raises(ValueError, match="`axis`"):
            beltcheck.assert_covers(method, b=3, cl=0.9, vectorized=True)
    beltcheck.assert_covers(lambda n: (0, 2 * n + 9), b=3, cl=0.9, vectorized=True)


def normal_interval(x, cl=0.6827):
    half = statistics.NormalDist().inv_cdf((1 + cl) / 2)
    return x - half, x + half


def test_a_partials_keywords_stand(recwarn):
    with pytest.raises(AssertionError, match="toy coverage 0.6[78]"):
        wrong_level = functools.partial(normal_interval, cl=0.68)
        beltcheck.assert_covers(wrong_level, simulate=lambda rng, mu: rng.normal(mu), cl=0.95, mu=0)
    for function in (
        lambda n, b, cl: beltcheck.interval("fc", n=n, b=b, cl=cl),
        lambda **values: beltcheck.interval("fc", **values),
    ):
        with pytest.raises(AssertionError, match="exact coverage 0.6[89]"):
            beltcheck.assert_covers(functools.partial(function, b=6), b=3, cl=0.9)
        assert "keeps the `b` that `partial` bound" in str(recwarn[-1].message)


def test_a_function_inside_np_vectorize_gets_the_level():
    methods = {"plain": normal_interval, "wrapped": np.vectorize(normal_interval)}
    result = beltcheck.run(CONFIG, simulate=lambda rng, mu: rng.normal(mu), methods=methods)
    assert result.passed and points(result, 0) == points(result, 1)


def test_ends_may_be_arrays_of_one_element_beside_empty_intervals():
    def plain(data):
        return None if data[0] > 3 else errors(2)(data)

    def in_arrays(data):
        return plain(data) and tuple(np.array([end]) for end in plain(data))

    result = beltcheck.run(CONFIG, simulate=draw, methods=[plain, in_arrays])
    assert points(result, 0) == points(result, 1) and points(result)[1]["empty"] > 0


def test_a_pass_on_too_few_toys_is_a_warning_in_a_merge_too(tmp_path):
    with pytest.warns(beltcheck.BeltcheckWarning, match="with 300 toys a pass at 95% says little"):
        beltcheck.assert_covers(errors(1.96), simulate=draw, cl=0.95, mu=[-1, 1], toys=300)
    beltcheck.run_shard(CONFIG, (1, 1), tmp_path, simulate=draw, methods=[errors(3)], toys=300)
    with pytest.warns(beltcheck.BeltcheckWarning, match="says little"):
        beltcheck.merge(tmp_path)
    assert "warnings" not in beltcheck.run(CONFIG, simulate=draw, methods=[errors(3)]).to_dict()


def test_ctrl_c_inside_a_function_always_leaves_a_checkpoint(tmp_path):
    def impatient(x):
        if x > 8:
            raise KeyboardInterrupt
        return x - 2, x + 2

    config = {"cl": 0.9, "toys": 1000, "model": {"kind": "gaussian"}, "mu": {"stop": 10, "step": 1}}
    for attempt in range(30):
        with pytest.raises(KeyboardInterrupt):
            beltcheck.run(config, methods=[impatient], out=tmp_path / str(attempt))
        assert (tmp_path / str(attempt) / "checkpoint.json").exists()
