"""Peaks of a density, and the passes at which their level sets join."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from hneg.arraytypes import Floats, Ints


class Tree(NamedTuple):
    """A row for each pass, from the highest down. At each, the lower of two basins ends."""

    links: Ints  # (passes, 2): the two nodes that it joins
    heights: Floats
    lower: Ints  # the peak of the basin that ends there
    masses: Floats  # of the lighter of the two basins

    def cut(self, passes: Ints, size: int) -> Ints:
        """The basin of each node, if these passes are closed."""
        kept = np.delete(self.links, passes, axis=0).astype(np.int32)
        graph = sparse.csr_array((np.ones(len(kept)), tuple(kept.T)), (size, size))
        return connected_components(graph, directed=False)[1]


def highest_links(first: Ints, second: Ints, heights: Floats, size: int) -> Ints:
    """Which of these links make the tree that leads over the highest passes, the highest first."""
    order = np.argsort(-heights, kind="stable")
    order = order[first[order] != second[order]]
    low, high = np.sort([first[order], second[order]], axis=0)
    ranks = np.unique(low.astype(np.int64) * size + high, return_index=True)[1]
    ends = low[ranks].astype(np.int32), high[ranks].astype(np.int32)
    tree = minimum_spanning_tree(sparse.csr_array((ranks + 1.0, ends), (size, size)))
    return order[np.sort(tree.data).astype(int) - 1]


def merged(tops: Floats, masses: Floats, links: Ints, heights: Floats) -> Tree:
    """Lower the level through these passes, in their order. `tops` are the nodes' heights."""
    basins, peak, held = DisjointSet(range(len(tops))), list(range(len(tops))), masses.tolist()
    lower, lighter = np.empty(len(links), int), np.empty(len(links))
    for index, (a, b) in enumerate(links.tolist()):
        both = basins[a], basins[b]
        lower[index], higher = sorted((peak[each] for each in both), key=tops.__getitem__)
        lighter[index] = min(held[each] for each in both)
        basins.merge(a, b)
        peak[basins[a]], held[basins[a]] = higher, sum(held[each] for each in both)
    return Tree(links, heights, lower, lighter)
