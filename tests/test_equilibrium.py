"""Populations and rates from runs that start off equilibrium."""

import numpy as np
import pandas as pd
import pytest

import hneg
from hneg.markov.counts import count_transitions
from hneg.markov.equilibrium import log_errors, with_equilibrium
from hneg.markov.trajectories import Microstates
from planted import rate_chain, walk
from running import TINY_GRID
from running import hneg as command
from short_runs import cut

# Two wells on a line of microstates. Runs that start on a slope make the lumped counts misleading.
ENERGY = np.array([0, 0.5, 1.5, 2.5, 3.5, 4.5, 5, 4.8, 4.2, 3.4, 2.6, 2])
PI = np.exp(-ENERGY) / np.exp(-ENERGY).sum()
LINKS = np.diag(0.1 * np.minimum(PI[1:], PI[:-1]), 1)
MATRIX, TIMESCALES = rate_chain(LINKS + LINKS.T, PI)


def runs(seed, chances=None, count=4000, length=100):
    rng = np.random.default_rng(seed)
    paths, reach = [rng.choice(len(PI), count, p=chances)], MATRIX.cumsum(axis=1)
    for _ in range(length - 1):
        paths.append((rng.random((count, 1)) > reach[paths[-1]]).sum(axis=1))
    return np.transpose(paths)


def truth(result):
    return np.bincount(result.macrostates, PI)


def test_even_starts_give_the_true_populations_and_rates():
    dtrajs = runs(0, count=8000)
    result = hneg.lump(dtrajs, 10, states=2)
    assert result.estimator == "weights"
    assert result.populations == pytest.approx(truth(result), abs=0.03)
    assert result.populations @ result.transition_matrix == pytest.approx(result.populations)
    assert abs(result.states["share_of_frames"] - truth(result)).max() > 0.3
    assert result.kinetics.timescales[0] == pytest.approx(TIMESCALES[0], rel=0.25)
    unweighted = hneg.lump(result.transform(dtrajs), 10, states=2)
    assert unweighted.kinetics.timescales[0] < 0.5 * TIMESCALES[0]
    assert "off_equilibrium" in [each.kind for each in result.findings]


def test_runs_in_equilibrium_keep_the_shares_of_their_frames():
    result = hneg.lump(runs(0, PI), 2, states=2)
    assert result.estimator == "shares"
    assert result.populations == pytest.approx(result.states["share_of_frames"])
    assert "off_equilibrium" not in [each.kind for each in result.findings]


def test_few_runs_take_their_populations_from_the_transitions():
    assert hneg.lump(walk(np.random.default_rng(0), MATRIX, 50_000), 2).estimator == "transitions"


@pytest.mark.parametrize("method", ["hneg", "pcca"])
def test_the_papers_methods_lump_the_papers_counts(method):
    weighted, plain = (
        hneg.lump(runs(0, count=500), 2, method=method, kinetics=on) for on in (True, False)
    )
    assert (weighted.estimator, plain.estimator) == ("weights", "shares")
    assert np.array_equal(weighted.macrostates, plain.macrostates)


def test_the_errors_are_those_of_repeated_data():
    labels, logs, errors = np.arange(12) // 7, [], []
    for seed in range(30):
        microstates = Microstates.from_labels(runs(seed, count=2000, length=60))
        counts = with_equilibrium(count_transitions(microstates, 2), microstates.dtrajs)
        logs.append(np.log(counts.equilibrium.populations[7:].sum() / PI[7:].sum()))
        errors.append(np.linalg.norm(log_errors(counts, microstates.dtrajs, labels)[:, 1]))
    assert 0.8 < np.mean(errors) / np.std(logs) < 1.8
    assert np.sum(np.abs(logs) < 1.96 * np.array(errors)) >= 27


def test_starts_from_one_structure_use_later_frames_too():
    dtrajs = runs(0, np.eye(12)[6], count=1500, length=1000)
    result = hneg.lump(dtrajs, 10, states=2)
    assert abs(result.states["share_of_frames"] - truth(result)).max() > 0.15
    assert result.populations == pytest.approx(truth(result), abs=0.05)


def test_counts_alone_are_weighted_too():
    counts = count_transitions(Microstates.from_labels(runs(0)), 2).matrix
    result = hneg.lump(counts, 2, states=2)
    assert result.estimator == "weights"
    assert result.populations == pytest.approx(truth(result), abs=0.05)


def test_very_short_runs_do_not_make_a_rare_return_a_flicker():
    matrix = rate_chain([[0, 5e-4], [5e-4, 0]], [0.99, 0.01])[0]
    long = [walk(np.random.default_rng(0), matrix, 300_000)]
    result = hneg.lump(cut(np.random.default_rng(1), long, 7, 4000, np.arange(2)), 1, states=2)
    assert np.isfinite(result.kinetics.passage_times).all()


@pytest.mark.slow
def test_the_means_and_the_surface_follow_the_weights(tmp_path):
    np.save(tmp_path / "d.npy", dtrajs := runs(0))
    np.save(tmp_path / "x.npy", dtrajs[:, :, None] + 0.0)
    (tmp_path / "my.yaml").write_text(
        "systems:\n  s:\n    assignments: d.npy\n    lag: 10\n    states: 2\n"
        f"    observables: {{x: x.npy}}\n    surface: [x]\n{TINY_GRID}"
    )
    command(tmp_path, "run", "--configfile", "my.yaml", "--", "results/s/descriptors.csv")
    folder = tmp_path / "results" / "s"
    first = pd.read_csv(folder / "lumping.csv")["macrostate"].to_numpy() == 0
    mean = pd.read_csv(folder / "descriptors.csv").query("macrostate == 0 and spread > 0")["value"]
    true = np.average(np.arange(12), weights=PI * first)
    assert abs(dtrajs[first[dtrajs]].mean() - true) > 0.5
    assert mean.tolist() == pytest.approx([true], abs=0.15)
    bins = pd.read_csv(folder / "figures" / "surface.csv").query("item == 'bin'")
    assert bins.sort_values("x")["probability"].tolist() == pytest.approx(PI, abs=0.04)
