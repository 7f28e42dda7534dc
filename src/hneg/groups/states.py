"""One set of macrostates for several systems, each of which weighs the same."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hneg.arraytypes import Floats, Ints
from hneg.density import basins, of_moves
from hneg.density.cloud import Cloud, Points
from hneg.lumping.methods import lump_counts
from hneg.lumping.refined import state_count
from hneg.markov.counts import Counts
from hneg.markov.trajectories import Microstates

LINK = 1e-3  # of a transition, between systems that share no microstate


class Member(NamedTuple):
    counts: Counts
    microstates: Microstates | None = None
    cloud: Cloud = Cloud()


def _pooled(parts: Sequence[Counts], names: Ints) -> Counts:
    """Each part's connected counts, scaled down to the total of the smallest."""
    least, total = min(x.chain.population.sum() for x in parts), sparse.csr_array((len(names),) * 2)
    hubs = []
    for part in parts:
        chain, place = part.chain, names.searchsorted(part.names[part.active]).astype(np.int32)
        values = chain.values * least / chain.population.sum()
        total += sparse.csr_array((values, (place[chain.rows], place[chain.columns])), total.shape)
        hubs.append(place[chain.population.argmax()])
    if len(set(connected_components(total)[1][hubs])) > 1:
        total += sparse.csr_array(([LINK] * len(hubs[1:]), (hubs[:-1], hubs[1:])), total.shape)
    return Counts(total, names, parts[0].lag, all(part.sampled for part in parts))


def pooled(members: Sequence[Member]) -> Counts:
    """The counts of all systems together, each brought to its equilibrium first."""
    names = np.unique(np.concatenate([each.counts.names for each in members]))
    return _pooled([each.counts.weighted(each.counts.weights) for each in members], names)


def _frames(members: Sequence[Member], names: Ints) -> Microstates | None:
    dtrajs: list[Ints] = []
    weights: list[Floats] = []
    for _, own, _ in members:
        if not own:
            return None
        dtrajs += own.relabelled(names.searchsorted(own.names))
        weights += own.weights or [np.ones(len(dtraj), np.float32) for dtraj in own.dtrajs]
    return Microstates(dtrajs, names, weights=weights)


def _refined(members: Sequence[Member], counts: Counts, states: int | None) -> Ints:
    if clouds := [
        (x.cloud, x.microstates) for x in members if x.microstates and len(x.cloud.place)
    ]:
        return basins.basins(Points.of(clouds), counts, states).labels
    frames = _frames(members, counts.names)
    if frames and any(own and own.weights for _, own, _ in members):
        return of_moves.basins(counts, frames, states).labels
    halves = []
    for own, microstates, _ in members:
        parts = state_count.halves(own, microstates.dtrajs if microstates else None)[0]
        halves.append([replace(parts[i]).weighted(own.weights) for i in (0, -1)])
    scored = state_count.score_halves([_pooled(x, counts.names) for x in zip(*halves, strict=True)])
    return state_count.choose(counts, frames.dtrajs if frames else None, states, scored).labels


def shared_states(
    members: Sequence[Member], method: str = "refined", states: int | None = None, **options: Any
) -> tuple[Counts, Ints]:
    """The pooled counts, and the macrostate of each of their microstates.

    The states that all systems visit come first, so that each system can keep their numbers.
    """
    counts = pooled(members)
    counts.check_states(states)
    if method == "refined":
        labels = counts.widen(_refined(members, counts, states))
    else:
        labels = counts.widen(lump_counts(counts, method, states, **options).labels)
    size = labels.max() + 1
    visits = np.array(
        [np.isin(range(size), own_states(x.counts, counts.names, labels)[1]) for x in members]
    )
    order = np.lexsort((np.arange(size), *~visits[::-1], -visits.sum(axis=0)))
    return counts, np.append(np.argsort(order), -1)[labels]


def own_states(counts: Counts, names: Ints, macrostates: Ints) -> tuple[Ints, Ints]:
    """A system's macrostates, which have no gaps in their numbers, and the group's for each."""
    shared = macrostates[names.searchsorted(counts.names[counts.active])]
    visited, labels = np.unique(shared, return_inverse=True)
    return counts.widen(labels), visited
