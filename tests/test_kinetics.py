"""Rates with memory, their intervals and their test, on chains whose rates are known."""

import warnings

import numpy as np
import pandas as pd
import pytest
from deeptime.markov.msm import MarkovStateModel

import hneg
from hneg import InputError, LumpingWarning
from hneg.cli import main
from hneg.judgement import lag as lag_choice
from hneg.kinetics import markov_model
from hneg.kinetics.memory import master_equation
from hneg.markov.counts import count_matrix
from planted import cored, planted, rate_chain, same_partition, walk
from running import DATA

POPULATIONS = np.array([0.5, 0.3, 0.2])
MATRIX, TIMESCALES = rate_chain([[0, 1e-3, 0], [1e-3, 0, 4e-3], [0, 4e-3, 0]], POPULATIONS)


def passages_of(matrix):
    model = MarkovStateModel(matrix)
    return np.array([[model.mfpt([i], [j]) for j in range(3)] for i in range(3)])


def sample(seed, frames=1_000_000, **options):
    return walk(np.random.default_rng(seed), MATRIX, frames, **options)


def with_warnings(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = hneg.lump(*arguments, **options)
    assert {each.category for each in caught} <= {LumpingWarning}
    return result, " ".join(str(each.message) for each in caught)


def test_exact_correlations_give_the_exact_rates():
    blur, times = 0.955 * np.eye(3) + 0.015, np.array([1, 2, 3, 4, 6])
    hidden = [POPULATIONS[:, None] * np.linalg.matrix_power(MATRIX, t) for t in [*times, 500]]
    *fluxes, late = blur.T @ np.array(hidden) @ blur
    model = master_equation.fit(times, np.array(fluxes), late.sum(axis=1), 1, 3)
    assert -1 / np.log(model.values) == pytest.approx(TIMESCALES)
    assert model.transitions(500) == pytest.approx(late / late.sum(axis=1, keepdims=True))


@pytest.mark.parametrize("lag", [1, 5])
@pytest.mark.parametrize("seed", range(2))
def test_wrong_labels_do_not_change_the_rates(seed, lag):
    result, said = with_warnings(sample(seed, wrong=0.03), lag, states=3)
    assert result.timescales[0] < TIMESCALES[0] / 2
    assert result.kinetics.timescales == pytest.approx(TIMESCALES, rel=0.1)
    true = np.linalg.matrix_power(MATRIX, lag)
    assert result.kinetics.lifetimes == pytest.approx(lag / (1 - np.diag(true)), rel=0.15)
    assert result.kinetics.passage_times == pytest.approx(lag * passages_of(true), rel=0.15)
    assert result.kinetics.crossings[0] == pytest.approx(2000, rel=0.3)  # and not 50,000 flickers
    assert "The model with memory passes" in said


def test_a_markov_chain_keeps_its_rates_and_gets_no_warning():
    result, said = with_warnings(sample(0), 2, states=3)
    assert result.kinetics.timescales == pytest.approx(result.timescales, rel=0.05)
    assert said == ""


def test_runs_that_start_out_of_equilibrium():
    rng = np.random.default_rng(0)
    dtrajs = [walk(rng, MATRIX, 150, start=2 * (run % 10 > 0)) for run in range(6000)]
    result = hneg.lump(dtrajs, 1, states=3)
    assert result.kinetics.timescales == pytest.approx(TIMESCALES, rel=0.15)
    assert np.sort(result.kinetics.predict(1e6)[0])[::-1] == pytest.approx(POPULATIONS, abs=0.06)


def test_a_model_that_is_too_fast_fails_even_if_five_lags_look_right():
    matrix, _ = rate_chain([[0, 1e-4], [1e-4, 0]], [1, 1])
    dtraj = walk(np.random.default_rng(0), matrix, 1_000_000, wrong=0.0004)
    result, said = with_warnings(dtraj, 1, states=2)
    assert result.kinetics.timescales[0] > 4 * result.timescales[0]
    assert "misses the Chapman-Kolmogorov test" in said


@pytest.mark.parametrize("seed", range(8))
def test_predictions_are_probabilities(seed):
    dtrajs, _ = planted(seed, blocks=4, size=4, frames=1500, trajectories=1 + seed % 3, strays=3)
    data = count_matrix(dtrajs, 3, 19).tocoo() if seed % 2 else dtrajs
    result, _ = with_warnings(data, 3, states=2 + seed)
    assert result.kinetics.predict(0) == pytest.approx(np.eye(result.n_states))
    for time in (0.5, 1, 3, 4, 7.5, 30, 1000):
        matrix = result.kinetics.predict(time)
        assert matrix.min() >= 0
        assert matrix.sum(axis=1) == pytest.approx(1)
    seen = np.isfinite(passages := result.kinetics.passage_times)
    assert seen.all() == result.to_deeptime().reversible
    assert ((passages + np.eye(result.n_states))[seen] > 0).all()
    if seen.all():
        assert result.kinetics.predict(np.inf)[-1] == pytest.approx(result.populations)


@pytest.mark.parametrize("time", [-1, np.nan, "5", [1, 2], None])
def test_a_bad_time_is_refused(time):
    with pytest.raises(InputError, match="Give one time in frames"):
        hneg.lump([0, 0, 1, 1] * 9, 1).kinetics.predict(time)


def test_counts_alone_get_the_hummer_szabo_projection():
    links = np.diag([0.02, 0.02, 0.004, 0.02, 0.02], 1)
    matrix, exact = rate_chain(links + links.T, np.ones(6))
    result = hneg.lump(np.rint(1e7 * matrix), 1, states=2, kind="counts")
    assert same_partition(result.macrostates, [0, 0, 0, 1, 1, 1])
    member, ones = np.eye(2)[result.macrostates], np.ones((6, 6)) / 6
    summed = member.T @ np.linalg.inv(np.eye(6) - matrix + ones) @ member / 3
    expected = np.eye(2) + 0.5 - np.linalg.inv(summed)
    assert result.kinetics.predict(7) == pytest.approx(np.linalg.matrix_power(expected, 7))
    assert result.kinetics.timescales[0] == pytest.approx(exact[0], rel=0.05)
    assert result.timescales[0] < 0.85 * exact[0]
    assert "Hummer-Szabo" in result.kinetics.basis


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_populations_are_deeptimes(seed):
    counts = np.random.default_rng(seed).poisson(3, (4, 4)) + np.diag([900.0, 50, 0, 7])
    expected = markov_model.estimate(counts, 1).stationary_distribution
    assert markov_model.stationary(counts) == pytest.approx(expected, rel=1e-4)


def test_one_folding_and_one_unfolding_give_a_warning_and_a_wide_interval():
    result, said = with_warnings([0] * 3000 + [1] * 4000 + [0] * 3000, 1, states=2)
    assert result.kinetics.crossings.tolist() == [2]
    assert "too few independent crossings to give a rate: 2 for process 1" in said
    intervals = result.kinetics.intervals()
    for low, high in (intervals.timescales[:, 0], intervals.markov_timescales[:, 0]):
        assert high > 10 * low > 0


def test_a_state_that_is_only_entered_leaves_an_interval_around_each_estimate():
    dtrajs = [*np.split(sample(0, 50_000) % 2, 10), [0] * 500 + [2] * 4500]
    result, said = with_warnings(dtrajs, 1, states=3)
    assert "only entered" in said
    intervals, rates = result.kinetics.intervals(), result.kinetics
    values = result.populations, result.timescales, rates.timescales, rates.lifetimes
    for (low, high), value in zip(intervals, values, strict=False):
        assert np.all((low < value) & (value < high) | np.isnan(value) & (high == np.inf))
    assert np.isnan(rates.lifetimes).tolist() == [False, False, True]


@pytest.mark.parametrize("wrong", [0, 0.03])
def test_intervals_cover_the_truth_and_are_no_wider_than_they_need_be(wrong):
    covered = 0
    for seed in range(10):
        rates = hneg.lump(sample(seed, 50_000, wrong=wrong), 1, states=3, method="pcca").kinetics
        low, high = rates.intervals(100).timescales[:, 0]
        covered += low < TIMESCALES[0] < high
        assert high / low < 2.2  # 100 crossings alone make it 1.5
    assert covered >= 9


def test_cored_microstates_do_not_give_a_false_plateau():
    rng, block = np.random.default_rng(0), np.repeat(np.arange(12), 8)
    links = np.where(block[:, None] == block, 1e-4, 1.5e-7) * (1 - np.eye(96))
    dtraj = cored(walk(rng, rate_chain(links, np.ones(96))[0], 400_000), 10)
    assert hneg.lump(dtraj, 1).n_states == 20
    result, said = with_warnings(dtraj)
    assert "smoothed or cored" in said
    assert same_partition(result.macrostates, block)


def test_many_true_states_keep_their_lag():
    result, said = with_warnings(planted(0, blocks=18, size=4, frames=100_000)[0])
    assert (result.lag, "smoothed" in said) == (1, False)
    assert result.n_states > 16


def test_a_lag_whose_model_fails_its_test_is_passed_over(monkeypatch):
    outcomes = {1: (3, False, True), 2: (3, False, True), 3: (3, False, False)}
    monkeypatch.setattr(
        lag_choice, "_outcome", lambda _, each, __: lag_choice.Outcome(*outcomes[each])
    )
    with pytest.warns(LumpingWarning, match="1 frame.* fails its test.* the lag is 3 frames"):
        assert lag_choice.lag_by_outcome(None, np.array([1, 2, 3]), np.full((3, 5), 100.0)) == 3


@pytest.mark.slow
def test_the_real_smoothed_villin_gets_a_longer_lag():
    if not (path := DATA / "hp35" / "microstates.npz").exists():
        pytest.skip(f"{path} is missing")
    result, said = with_warnings(list(np.load(path).values()))
    assert result.lag >= 10
    assert 4 <= result.n_states <= 16
    assert "smoothed or cored" in said


def test_the_command_leads_with_the_rates(tmp_path, capsys):
    np.save(tmp_path / "d.npy", sample(0, 300_000, wrong=0.03))
    words = ["lump", tmp_path / "d.npy", "--lag", 1, "--states", 3, "--out", tmp_path]
    assert main(list(map(str, words))) == 0
    times, passages = (pd.read_csv(tmp_path / f"{x}.csv") for x in ("timescales", "passage_times"))
    assert list(times)[:6] == ["index", "value", "low", "high", "markov", "unit"]
    assert list(passages)[:6] == ["from", "to", "value", "low", "high", "unit"]
    assert times["value"].to_numpy() == pytest.approx(TIMESCALES, rel=0.15)
    expected = passages_of(MATRIX)[passages["from"], passages["to"]]
    assert passages["value"].to_numpy() == pytest.approx(expected, rel=0.2)
    assert "generalised master equation" in capsys.readouterr().out


def with_long_memory(seed, runs, length):
    """Two states, each with a shallow edge from which most crossings come straight back."""
    links = np.diag([2e-3, 8e-3, 2e-3], 1)
    matrix, exact = rate_chain(links + links.T, [46, 4, 4, 46])
    rng = np.random.default_rng(seed)
    starts = rng.choice(4, runs, p=[0.46, 0.04, 0.04, 0.46])
    return [walk(rng, matrix, length, start) // 2 for start in starts], exact[0]


def test_the_intervals_allow_for_memory_beyond_the_window(monkeypatch):
    dtrajs, exact = with_long_memory(0, runs=4000, length=20)
    rates = hneg.lump(dtrajs, 1, states=2).kinetics
    low, high = rates.intervals().timescales[:, 0]
    monkeypatch.setattr("hneg.kinetics.parts.stretches", lambda *_: {})
    fixed = rates.intervals().timescales[:, 0]
    assert low == fixed[0] < fixed[1] < exact < high


def test_deeptime_gets_the_plain_model_with_a_warning_or_the_one_with_memory():
    result = hneg.lump(sample(0, 300_000, wrong=0.03), 1, states=3)
    with pytest.warns(LumpingWarning, match=r"to_deeptime\(memory=True\)"):
        assert result.to_deeptime().timescales() == pytest.approx(result.timescales)
    model = result.to_deeptime(memory=True)
    assert model.timescales() == pytest.approx(TIMESCALES, rel=0.15)
    assert model.mfpt([0], [2]) == pytest.approx(passages_of(MATRIX)[0, 2], rel=0.2)
    assert result.populations @ model.transition_matrix == pytest.approx(result.populations)

    exact = hneg.lump(sample(0, 50_000), 1, states=3)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        exact.to_deeptime()
    with pytest.raises(InputError, match="no true dynamics"):
        hneg.lump(sample(0, 50_000), 1, kinetics=False).to_deeptime(memory=True)


@pytest.mark.slow
def test_the_real_villin_folds_as_slowly_in_deeptime_and_may_be_quoted():
    if not (path := DATA / "hp35" / "microstates.npz").exists():
        pytest.skip(f"{path} is missing")
    result = hneg.lump(list(np.load(path).values()), 50)
    assert result.quotable.timescales[0]
    slowest = result.to_deeptime(memory=True).timescales()[0]
    assert slowest == pytest.approx(result.kinetics.timescales[0], rel=0.05)
    assert slowest > 3 * result.timescales[0]
