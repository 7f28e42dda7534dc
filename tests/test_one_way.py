"""What never happened has a bound and no value, and does not spoil the rest."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import hneg
from planted import rate_chain, walk
from running import TINY_GRID
from running import hneg as command


def leaving(seed, runs=60, length=500, life=700, wrong=0.0):
    rng = np.random.default_rng(seed)
    gone = np.arange(length) >= rng.exponential(life, (runs, 1))
    return 5 * (gone ^ (rng.random(gone.shape) < wrong)) + rng.integers(0, 5, gone.shape), gone


@pytest.mark.parametrize("wrong", [0, 0.03])
def test_a_passage_that_was_never_seen_has_a_bound(wrong):
    dtrajs, gone = leaving(0, wrong=wrong)
    result = hneg.lump(dtrajs, 1, states=2)
    rates, (low, high) = result.kinetics, result.kinetics.intervals().passage_times
    assert rates.passage_times[0, 1] == pytest.approx((~gone).sum() / gone[:, -1].sum(), rel=0.15)
    assert low[0, 1] < 700 < high[0, 1]
    assert np.isnan([rates.passage_times[1, 0], rates.lifetimes[1]]).all()
    assert (low[1, 0], high[1, 0]) == (pytest.approx(gone.sum() / 3.69, rel=0.1), np.inf)
    assert rates.returns.tolist() == [0]
    assert result.quotable.passage_times.tolist() == [[False, True], [False, False]]
    assert not result.quotable.populations.any()
    assert result.transition_matrix[1, 0] == rates.predict(1000)[1, 0] == 0


def test_counts_alone_give_the_bound_too():
    result = hneg.lump(sparse.csr_array([[9000, 20], [0, 3690]]), 1, states=2)
    assert result.kinetics.lifetimes[0] == pytest.approx(451)
    assert result.kinetics.intervals().lifetimes[:, 1] == pytest.approx([1000, np.inf], rel=0.01)


def test_a_passage_through_a_middle_state_adds_up():
    rng = np.random.default_rng(0)
    dtrajs = [
        np.searchsorted(rng.exponential([100, 50]).cumsum(), np.arange(600)) for _ in range(400)
    ]
    rates = hneg.lump(dtrajs, 1, states=3).kinetics  # numbered by share: last, first, middle
    assert rates.passage_times[1] == pytest.approx([150, 0, 100], rel=0.12)
    assert rates.timescales == pytest.approx([100, 50], rel=0.12)
    assert rates.predict(100)[1] == pytest.approx([0.4, 0.368, 0.232], abs=0.05)


def test_a_sink_does_not_spoil_the_rest():
    rng, matrix = np.random.default_rng(0), np.array([[0.999, 0.001], [0.019, 0.981]])
    dtrajs = [walk(rng, matrix, 100, run % 2) for run in range(1000)]
    result = hneg.lump([*dtrajs, *[np.repeat([0, 2], [10, 90])] * 6], 1, states=3)
    assert result.populations == pytest.approx([0.95, 0.05, 0], abs=0.02)
    assert result.kinetics.timescales[1] == pytest.approx(50, rel=0.12)
    assert result.kinetics.intervals().lifetimes[1].tolist()[2] == np.inf
    assert result.quotable.populations.tolist() == [True, True, False]
    assert result.quotable.lifetimes[1:].tolist() == [True, False]


def test_two_sinks_do_not_reach_each_other():
    rng = np.random.default_rng(0)
    dtrajs = [(np.arange(300) > rng.exponential(200)) * (1 + run % 2) for run in range(100)]
    result = hneg.lump(dtrajs, 1, states=3)
    assert np.isnan(result.kinetics.timescales).tolist() == [True, False]
    assert result.kinetics.intervals().timescales[1, 0] == np.inf
    assert result.kinetics.predict(np.inf)[0] == pytest.approx([0, 0.5, 0.5], abs=0.1)


def test_a_row_without_data_follows_the_model():
    rng = np.random.default_rng(0)
    slow, fast = (
        rate_chain([[0, k], [k, 0]], pi)[0] for k, pi in ((5e-4, [1, 1]), (1e-4, [199, 1]))
    )
    dtrajs = [walk(rng, slow, 3000, run % 2) for run in range(100)]
    dtrajs += [1 + walk(rng, fast, 30, run % 4 // 3) for run in range(4000)]
    result = hneg.lump(dtrajs, 1, states=3)
    assert result.kinetics.predict(100)[2, 2] == pytest.approx(0.14, abs=0.04)


@pytest.mark.slow
def test_the_route_runs_the_way_that_was_seen(tmp_path):
    np.save(tmp_path / "d.npy", leaving(0, life=100)[0])  # so state 0 is the sink
    (tmp_path / "my.yaml").write_text(f"systems:\n  s:\n    assignments: d.npy\n{TINY_GRID}")
    said = command(tmp_path, "run", "--cores", 2, "--configfile", "my.yaml")
    assert "Getting from state 1 to state 0 takes" in " ".join(said.split())
    folder = tmp_path / "results" / "s"
    assert pd.read_csv(folder / "pathways.csv")["pathway"].tolist() == ["1 -> 0"]
    back = pd.read_csv(folder / "passage_times.csv").iloc[0]
    assert back[["value", "markov"]].isna().all()
    assert (back["high"], back["crossings"], back["quotable"]) == (np.inf, 0, False)
