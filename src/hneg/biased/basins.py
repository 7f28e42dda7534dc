"""Weighted frames give the microstates' populations, but their moves are those of the bias.

Those moves may be slow within a well, and quick across a barrier. So the states are the basins of
the free energy, and not the slow sets of the counts.
"""

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from hneg.arraytypes import Floats, Ints
from hneg.findings import warn
from hneg.lumping.partition import Partition
from hneg.lumping.refined.search import MOST_STATES
from hneg.markov.counts import Counts
from hneg.markov.trajectories import Microstates

BARRIER = 2.0  # kT that a basin must be deep, beyond the noise of its counts
BASIS = "the barriers of the free energy"


def _barriers(counts: Counts, worth: Floats) -> tuple[Ints, Floats]:
    """The links of a tree through the microstates, and the depth of the basin that each closes.

    The links are those with the most flux, and so lead over the lowest passes. `worth` has each
    microstate's effective frames.
    """
    chain = counts.chain
    moves = sparse.triu(chain.matrix, 1, format="csr")
    best = (moves + moves.T).max(axis=1).toarray().ravel()
    # A well that is one microstate has no flux inside it, so it is granted the usual share.
    top = np.log(np.maximum(best, chain.population * np.median(best / chain.population)))
    moves.data = top.max() + 1 - np.log(moves.data)
    tree = minimum_spanning_tree(moves).tocoo()
    order = np.argsort(tree.data, kind="stable")
    links, passes = np.column_stack([tree.row, tree.col])[order], top.max() + 1 - tree.data[order]
    basins, peak = DisjointSet(range(chain.size)), {each: each for each in range(chain.size)}
    depths = np.empty(len(links))
    for index, (a, b) in enumerate(links.tolist()):
        low, high = sorted((peak[basins[a]], peak[basins[b]]), key=top.__getitem__)
        noise = 2 * np.sqrt(1 / worth[low] + 1 / worth[[a, b]].min())
        depths[index] = top[low] - passes[index] - noise
        basins.merge(a, b)
        peak[basins[a]] = high
    return links, depths


def basins(counts: Counts, microstates: Microstates, states: int | None = None) -> Partition:
    """The `states` deepest basins of `reweighted` counts, or all that are BARRIER deep."""
    if (size := counts.chain.size) == 1:
        return Partition(np.zeros(1, np.int32), basis=BASIS)
    worth = np.maximum(microstates.effective_frames(np.arange(len(counts.names))), 1)
    links, depths = _barriers(counts, worth[counts.active])
    wanted = states or min(1 + int(np.sum(depths >= BARRIER)), MOST_STATES)
    if wanted == 1 and not states:
        text = f"The weighted frames show no barrier of {BARRIER:g} kT, so there is one macrostate."
        warn("lumping", f"{text} Try more microstates or other features, or set states.")
    kept = links[np.argsort(-depths, kind="stable")[wanted - 1 :]].astype(np.int32)
    tree = sparse.csr_array((np.ones(len(kept)), tuple(kept.T)), (size, size))
    labels = connected_components(tree, directed=False)[1]
    return Partition(counts.chain.by_population(labels), basis=BASIS)
