import mdtraj
import numpy as np
import pytest

import hneg
from hneg.compat import bootstrap
from hneg.lumping.hneg.levels import Configuration
from hneg.lumping.refined import objective
from hneg.lumping.refined.search import refine
from hneg.lumping.scores import gain
from hneg.markov.chain import Chain
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.states import stability, torsion_plane
from hneg.states.stability import STABLE
from planted import agreement, planted, same_partition
from running import alanine


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "chain",
    [
        {"blocks": 5, "strays": 150},
        {"blocks": 5, "strays": 100, "clump": 4},
        {"blocks": 14, "strays": 100, "power": 3.0},  # one microstate holds a quarter
        {"blocks": 6, "strays": 50, "leave": 0.35},
        {"blocks": 4, "strays": 50, "trajectories": 1, "size": 500},
    ],
    ids=str,
)
def test_planted_states_are_found_among_traps(seed, chain):
    dtrajs, truth = planted(seed, **chain)
    for states in (None, chain["blocks"]):
        result = hneg.lump(dtrajs, 1, states=states)
        assert result.n_states == chain["blocks"]
        assert agreement(result, truth) > 0.995


def test_counts_alone_are_halved_and_it_says_so():
    dtrajs, truth = planted(0, strays=100)
    result = hneg.lump(hneg.lump(dtrajs, 1, method="pcca")._counts.matrix, 1)
    assert "random half of the counts" in result.selection_basis
    assert result.n_states == len(set(truth)) - 1


@pytest.mark.parametrize("chain", [{"strays": 100}, {"size": 2000, "frames": 10_000}], ids=str)
def test_no_structure_is_reported(chain):
    with pytest.warns(hneg.LumpingWarning, match="No metastable structure"):
        assert hneg.lump(planted(0, **{"blocks": 1, "size": 300} | chain)[0], 1).n_states == 1


def test_the_most_that_are_chosen_is_no_silent_cap():
    with pytest.warns(hneg.LumpingWarning, match="At most 20 macrostates"):
        assert hneg.lump(planted(0, blocks=24, size=10)[0], 1).n_states == 20


def test_forced_states_that_are_not_metastable_are_reported():
    with pytest.warns(hneg.LumpingWarning, match="not metastable"):
        hneg.lump(planted(0, blocks=1, frames=10_000)[0], 1, states=4)


def test_the_result_is_repeatable():
    dtrajs, _ = planted(1, frames=20_000)
    assert np.array_equal(*(hneg.lump(dtrajs, 1, states=9).macrostates for _ in range(2)))


@pytest.mark.parametrize("seed", range(5))
def test_the_running_objective_equals_its_definition(seed):
    rng = np.random.default_rng(seed)
    chain = Chain.from_counts(rng.poisson(0.3, (60, 60)) + np.eye(60))
    problem, labels = objective.Problem.of(chain, 0.01), np.arange(60, dtype=np.int32) % 5

    def defined(labels):
        joint = chain.lumped(labels) / chain.values.sum()
        padded = joint.sum(axis=1) + 0.01
        vamp = np.sum(joint**2 / np.outer(padded, padded))
        return np.log(gain(joint) + objective.NO_GAIN) + 2.5 * np.log(vamp)

    before = defined(labels)
    after = objective.move_boundaries(problem, labels, 5, np.ones(60, bool))
    assert after == pytest.approx(defined(labels))
    assert after > before
    assert objective.merge_values(problem, labels, 5)[4, 1] == pytest.approx(
        defined(np.where(labels == 4, 1, labels))
    )


@pytest.mark.slow
def test_six_alanine_states_keep_positive_phi_apart_with_clean_boundaries():
    frames = alanine(975)
    dtrajs = hneg.kcenters(frames.xyz, 5000).labels.reshape(975, -1)
    states = np.concatenate(hneg.lump(dtrajs, 1, states=6).transform(dtrajs))
    torsions = np.degrees(
        np.hstack([f(frames)[1] for f in (mdtraj.compute_phi, mdtraj.compute_psi)])
    )
    positive = (torsions[:, 0] > 20) & (torsions[:, 0] < 120)
    apart = np.isin(states, [s for s in range(6) if positive[states == s].mean() > 0.8])
    assert apart[positive].mean() > 0.95
    maps = np.array([torsion_plane.histogram(torsions[states == s]) for s in range(6)])
    assert maps.max(axis=0).sum() / len(states) > 0.93  # frames that agree with their 10° bin


def resampled(dtrajs, numbers):
    result = hneg.lump(dtrajs, 1, states=3)
    relump = stability.relumper("refined", 3, Configuration(0.1, 0.9, 5))
    microstates = Microstates.from_labels(dtrajs)
    return bootstrap.resample(microstates, 1, result.macrostates, relump, 0, numbers)


@pytest.mark.parametrize("trajectories", [1, 20])
def test_the_bootstrap_covers_the_truth_and_can_be_shared_out(trajectories):
    dtrajs, _ = planted(0, blocks=3, size=5, frames=40_000, trajectories=trajectories)
    replicates = resampled(dtrajs, range(20))
    low, high = bootstrap.interval(replicates.populations)
    assert np.all(
        (low - 0.02 < np.array([6, 3, 2]) / 11) & (np.array([6, 3, 2]) / 11 < high + 0.02)
    )
    assert np.all((high - low > 0.02) & (high - low < 0.25))
    assert replicates.stayed[:15].tolist() == [20] * 15
    parts = bootstrap.combine([resampled(dtrajs, range(2)), resampled(dtrajs, range(2, 4))])
    assert np.array_equal(parts.populations, replicates.populations[:4])


def stabilities(dtrajs, states, from_the_lumping):
    """The share of each state's microstates that stay with it."""
    macrostates = hneg.lump(dtrajs, 1, states=states).macrostates
    start = macrostates if from_the_lumping else None
    relump = stability.relumper("refined", states, Configuration(0.1, 0.9, 5), start=start)
    microstates = Microstates.from_labels(dtrajs)
    seen, stayed = stability.resampled(microstates, 1, macrostates, relump, 0, range(20))
    return np.bincount(macrostates, stayed) / np.bincount(macrostates, seen)


def test_a_search_from_the_lumping_finds_an_unstable_state_as_a_full_one_does():
    # Of four equal blocks that are equally far apart, chance decides which two share a state.
    rng = np.random.default_rng(0)
    blocks = rng.integers(4, size=4000).repeat(10)
    dtrajs = np.split(5 * blocks + rng.integers(5, size=len(blocks)), 20)
    assert stabilities(dtrajs, 4, True).tolist() == [1] * 4
    quick, full = (stabilities(dtrajs, 3, from_the_lumping) for from_the_lumping in (True, False))
    assert quick.min() < STABLE
    assert quick == pytest.approx(full, abs=0.1)  # two of the 20 replicates


@pytest.mark.parametrize("start", [[0] * 15, [-1] * 15, [4] * 5 + [-1] * 5 + [2] * 5])
def test_a_start_that_lacks_states_still_gives_them_all(start):
    dtrajs, truth = planted(0, blocks=3, size=5, frames=20_000)
    chain = count_transitions(Microstates.from_labels(dtrajs), 1).chain
    assert same_partition(refine(chain, 3, start=np.array(start)), truth)


def test_states_are_matched_by_overlap():
    labels, reference = np.array([1, 1, 0, 2, -1]), np.array([0, 0, 1, 1, 1])
    assert stability.matched(labels, reference, np.array([1, 1, 5, 1, 1])).tolist() == [
        0,
        0,
        1,
        -1,
        -1,
    ]


def test_a_state_that_recurs_is_preferred_to_a_trap_that_was_seen_once():
    rng = np.random.default_rng(0)
    dtraj = np.concatenate(planted(0, blocks=2, size=10, frames=200_000, leave=0.002)[0])
    dtraj[5000:5600] = rng.integers(20, 24, 600)
    for start in range(10_000, 200_000, 3000):
        dtraj[start : start + 10] = rng.integers(24, 28, 10)
    result = hneg.lump(dtraj, 1, states=3)
    assert np.flatnonzero(result.macrostates == 2).tolist() == [24, 25, 26, 27]
    alone = hneg.lump(result._counts, states=3)  # counts cannot tell what recurs
    assert np.flatnonzero(alone.macrostates == 2).tolist() == [20, 21, 22, 23]


def test_a_state_is_kept_though_all_its_visits_are_in_the_even_trajectories():
    dtrajs, _ = planted(0, blocks=2, size=10)
    for dtraj in dtrajs[0:8:2]:
        dtraj[3000:3600] = np.random.default_rng(0).integers(20, 24, 600)
    assert hneg.lump(dtrajs, 1).macrostates[20:].tolist() == [2] * 4
