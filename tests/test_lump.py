"""`hneg.lump`, and the faults that users of lumping tools report."""

import numpy as np
import pytest
from deeptime.markov import TransitionCountEstimator
from scipy import linalg, sparse

import hneg
from hneg import InputError, LumpingWarning
from hneg.markov import counts
from hneg.markov.lag import choose_lag
from hneg.markov.splits import independent_units
from planted import agreement, planted, same_partition

METHODS = pytest.mark.parametrize("method", ["refined", "hneg", "pcca"])
DTRAJS, TRUTH = planted(0, blocks=3, size=20, frames=20_000)


def counted(dtrajs, lag=1, size=60):
    return counts.count_matrix([np.array(x) for x in dtrajs], lag, size).toarray()


def test_nothing_is_counted_across_files_or_unassigned_frames():
    assert counted([[0, 0, -1, 1], [2, 2]], size=3).tolist() == [[1, 0, 0], [0, 0, 0], [0, 0, 1]]
    assert counted([[0, -1, 1, 1]], lag=2, size=2).tolist() == [[0, 1], [0, 0]]


def test_counts_agree_with_deeptime_in_batches_and_in_blocks(monkeypatch):
    monkeypatch.setattr(counts, "BATCH", 777)
    expected = TransitionCountEstimator.count("sliding", DTRAJS[:2], 3)
    assert np.array_equal(counted(DTRAJS[:2], 3), expected)
    blocks = independent_units(DTRAJS[:2], 3)
    assert len(blocks) == 10
    assert np.array_equal(counted(blocks, 3), expected)


@pytest.mark.parametrize(
    "form",
    [np.array, np.concatenate, lambda x: np.concatenate(x).tolist(), lambda x: [r * 1.0 for r in x],
     lambda x: counted(x), lambda x: sparse.coo_matrix(counted(x)), lambda x: counted(x) / 3.7,
     lambda x: TransitionCountEstimator(1, "sliding").fit_fetch(x)],
)  # fmt: skip
def test_every_form_of_input(form):
    assert same_partition(hneg.lump(form(DTRAJS), 1).macrostates, TRUTH)


def test_deeptime_takes_the_result_further():
    result = hneg.lump(DTRAJS, 2)
    model = result.to_deeptime()
    assert model.lagtime == 2
    assert model.count_model.count_matrix.sum() == 20_000 - 10 * 2
    assert model.timescales() == pytest.approx(result.timescales)
    assert result.timescales == pytest.approx([50, 50], rel=0.25)  # a basin is redrawn at rate 0.02
    assert model.reactive_flux([0], [2]).rate > 0
    assert result.lifetimes == pytest.approx(2 / (1 - np.diag(result.transition_matrix)))


def test_a_trimmed_count_model_keeps_its_symbols_and_lag():
    model = (
        TransitionCountEstimator(4, "sample").fit_fetch([x + 7 for x in DTRAJS]).submodel_largest()
    )
    result = hneg.lump(model)
    assert result.lag == 4
    assert result.microstates.tolist() == list(range(7, 67))
    with pytest.raises(InputError, match="count model's is 4"):
        hneg.lump(model, 1)


@METHODS
def test_labels_come_back_as_given_after_trimming(method):
    names = 1 + np.arange(60) * 10**16
    with pytest.warns(LumpingWarning, match="1 of 61 microstates"):
        result = hneg.lump([*(names[x] for x in DTRAJS), [5, 5, 5]], 1, method=method, states=3)
    assert result.microstates.tolist() == [1, 5, *names[1:]]
    assert result.macrostates[1] == -1
    assert same_partition(np.delete(result.macrostates, 1), TRUTH)
    assert result.transform([1, -1, 5, 6])[0].tolist() == [result.macrostates[0], -1, -1, -1]


@pytest.mark.parametrize("method", ["refined", "pcca"])
@pytest.mark.parametrize("states", [1, 2, 7, 33, 60])
def test_exactly_the_states_asked_for(method, states):
    assert set(hneg.lump(DTRAJS, 1, states=states, method=method).macrostates) == set(range(states))


def test_no_cap_on_the_number_of_states():
    dtrajs, _ = planted(0, blocks=3, size=100, frames=30_000)
    assert hneg.lump(dtrajs, 1, states=130).n_states == 130


def test_hneg_says_when_it_cannot_give_that_many():
    with pytest.warns(LumpingWarning, match="40 macrostates were asked for"):
        hneg.lump(DTRAJS, 1, states=40, method="hneg")


def test_short_trajectories_are_reported():
    with pytest.warns(LumpingWarning, match="2 of 12 trajectories are no longer than the lag"):
        assert hneg.lump([*DTRAJS, [0, 59], []], 2).n_states == 3


@METHODS
@pytest.mark.parametrize("period", [2, 3])
def test_a_periodic_chain_is_not_metastable(method, period):
    result = hneg.lump(np.arange(600) % period, 1, method=method)
    assert result.n_states == 1
    assert result.transition_matrix.tolist() == [[1]]


@METHODS
def test_a_large_disconnected_block_is_reported_loudly(method):
    matrix = linalg.block_diag(np.full((5, 5), 4), np.full((2, 2), 75))
    with pytest.warns(LumpingWarning, match=r"MUCH OF THE DATA IS LEFT OUT.* 25% of the"):
        result = hneg.lump(matrix, 1, method=method)
    assert result.left_out == pytest.approx(0.25)
    assert result.macrostates.tolist() == [-1] * 5 + [0] * 2


@METHODS
def test_nearly_disconnected_blocks(method):
    rng, block = np.random.default_rng(0), np.repeat(range(4), 100)
    matrix = rng.poisson(50, (400, 400)) * (block[:, None] == block) + 0.0
    matrix[[0, 100, 200], [100, 200, 300]] = 1e-9
    result = hneg.lump(sparse.csr_array(matrix), 1, method=method, states=4)
    assert same_partition(result.macrostates, block)
    assert result.populations == pytest.approx([0.25] * 4, abs=0.01)


@METHODS
@pytest.mark.parametrize("form", [lambda p: p, np.transpose, lambda p: p.round(4)])
def test_probabilities_are_not_scored_as_counts(method, form):
    matrix = counted(DTRAJS)
    with pytest.warns(LumpingWarning, match="probabilities, not counts"):
        result = hneg.lump(form(matrix / matrix.sum(axis=1, keepdims=True)), 1, method=method)
    assert np.isnan(result.log_posterior)
    assert same_partition(result.macrostates, TRUTH)
    assert result.populations == pytest.approx(hneg.lump(DTRAJS, 1).populations, abs=0.02)


@METHODS
@pytest.mark.parametrize("data", [[3, 3], [0, 1], [0, 0, 1, 1], [0, 1, 2, 3, 4]])
def test_next_to_no_data(method, data):
    result = hneg.lump(data, 1, method=method)
    assert result.macrostates.min() == 0
    assert result.populations.sum() == pytest.approx(1)


def test_the_lag_is_chosen_where_timescales_level_off():
    lags = np.array([1, 2, 5, 10, 20, 50])
    assert choose_lag(lags, np.array([[20.0, 40, 90, 100, 101, 101]] * 3).T) == 5
    with pytest.warns(LumpingWarning, match="do not level off"):
        choose_lag(lags, 10.0 * np.array([lags] * 3).T)
    result = hneg.lump(DTRAJS)
    assert result.lag == 1  # the planted chain is Markovian
    assert agreement(result, TRUTH) == 1


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DTRAJS, {"lag": 2000}, "longest trajectory has only 2000"),
        (DTRAJS, {"lag": 0}, "lag is 0"),
        (DTRAJS, {"lag": 1.5}, "lag is 1.5"),
        (DTRAJS, {"states": 61}, "only 60 connected"),
        (DTRAJS, {"states": 10**9}, "1 to 1,000"),
        (DTRAJS, {"method": "bace"}, "refined, hneg, pcca"),
        ([0, 1.5, 1], {}, "label 1.5 at frame 1"),
        ([0, -2, 1], {}, "label -2"),
        ([0, np.nan], {}, "label nan"),
        ([-1, -1], {}, "No frame is assigned"),
        ([], {}, "No frame is assigned"),
        ("dtraj.npy", {}, "got a str"),
        ([0, -1, 1], {}, "No two assigned frames"),
        (sparse.eye_array(3) * 5, {"lag": None}, "needs lag"),
        (sparse.eye_array(3) * -1, {}, "negative"),
        (sparse.csr_array((3, 4)), {}, "square"),
        (sparse.coo_array((10**8, 10**8)), {}, "beyond the limit"),
        (np.array([[0, 5, 5], [1, 0, 1], [0, 0, 1]]), {}, "could hold counts, or a trajectory"),
    ],
)
def test_bad_input(data, options, message):
    with pytest.raises(InputError, match=message):
        hneg.lump(data, **{"lag": 1} | options)


def test_the_published_method_takes_a_grid_and_priors_and_shows_its_work():
    dtrajs, _ = planted(0, blocks=3, size=10, frames=20_000)
    dtrajs = [3 * dtraj + 5 for dtraj in dtrajs]
    grid = {"first": 0.3, "cutoffs": np.array([0.5, 0.9]), "levels": range(3, 6)}
    result = hneg.lump(dtrajs, 1, method="hneg", grid=grid, priors={"emission": 5})
    table = result.configurations
    assert table[["cutoff", "levels"]].to_numpy().tolist() == [
        [cutoff, levels] for cutoff in (0.5, 0.9) for levels in (3, 4, 5)
    ]
    (best,) = table[table["best"]].to_dict("records")
    assert best["log_posterior"] == table["log_posterior"].max() == result.log_posterior
    assert result.log_posterior != hneg.lump(dtrajs, 1, method="hneg", grid=grid).log_posterior

    graph = result.graph
    assert min(level for _, level in graph.nodes(data="level")) == 0.3
    sinks = [graph.nodes[node] for node, degree in graph.out_degree if degree == 0]
    assert sorted(node["macrostate"] for node in sinks) == list(range(result.n_states))
    for node in sinks:
        assert set(result.transform(node["members"])[0]) == {node["macrostate"]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": {}}, "Add method='hneg'"),
        ({"method": "hneg", "grid": {"cutoff": 0.5}}, "Did you mean 'cutoffs'"),
        ({"method": "hneg", "grid": {"cutoffs": [50]}}, "grid.cutoffs: 50.0 will not do"),
        ({"method": "hneg", "grid": {"first": 0.5}}, "below first"),
        ({"priors": {"emission": 0}}, "priors.emission"),
    ],
)
def test_a_bad_grid_or_prior_is_named(options, message):
    with pytest.raises(hneg.InputError, match=message):
        hneg.lump([0, 1, 0, 1], 1, **options)


def test_python_warns_of_data_far_from_equilibrium():
    # Most runs start in state 1 and leave it for good, and few come back.
    dtrajs = [[1] * 60 + [0] * 40] * 50 + [[0] * 50 + [1] * 50] * 3
    with pytest.warns(LumpingWarning, match="far from equilibrium"):
        hneg.lump(dtrajs, 1, states=2)


def test_python_warns_of_a_model_that_is_not_markovian():
    with pytest.warns(LumpingWarning, match="misses the Chapman-Kolmogorov test"):
        hneg.lump(
            np.repeat([0, 1] * 200, np.random.default_rng(0).integers(4, 8, 400)), 1, states=2
        )
