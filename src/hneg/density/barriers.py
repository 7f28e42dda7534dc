"""The tree of the macrostates, with the barriers of the free energy between them."""

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import DisjointSet

from hneg.arraytypes import Floats, Ints
from hneg.density.basins import Landscape


def barriers_table(landscape: Landscape, state_of: Ints, populations: Floats) -> pd.DataFrame:
    """A row for each macrostate, whose branch rises from its `bottom` to the `top` of a barrier.

    There it `joins` a deeper state. Free energies are in kT above the deepest bottom. If no frame
    lies on a barrier, its `top` is only a bound. `state_of` has the macrostate of each point.
    """
    tops, tree, size = landscape.tops, landscape.tree, len(populations)
    votes = np.zeros((len(tops), size))
    np.add.at(votes, (landscape.region, state_of), landscape.points.weight)
    owner, density = votes.argmax(axis=1), landscape.points.log_density()[0]
    own = [tops[owner == x] if x in owner else density[state_of == x] for x in range(size)]
    bottoms = np.array([each.max(initial=density.min()) for each in own])

    groups, branches = DisjointSet(range(size)), {state: [state] for state in range(size)}
    joins, top, seen = np.full(size, np.nan), np.full(size, np.nan), np.ones(size, bool)
    for ends, height, error in zip(
        owner[tree.links].tolist(), tree.heights, landscape.errors, strict=True
    ):
        if groups.connected(*ends):
            continue
        low, high = sorted((branches.pop(groups[x]) for x in ends), key=lambda x: bottoms[x[0]])
        if np.isnan(error):  # the thinnest frames around the two basins were still seen
            height = max(density[state_of == x[0]].min(initial=np.inf) for x in (low, high))
            height = np.nanmin([height, *top[low + high]])
            seen[low[0]] = False
        joins[low[0]], top[low[0]] = high[0], min(height, bottoms[low[0]])
        groups.merge(*ends)
        branches[groups[ends[0]]] = high + low
    order = [state for branch in branches.values() for state in branch]
    return pd.DataFrame(
        {
            "macrostate": range(size),
            "population": populations,
            "x": np.argsort(order),
            "bottom": bottoms.max() - bottoms,
            "top": bottoms.max() - top,
            "barrier": bottoms - top,
            "joins": pd.array(joins, "Int64"),
            "seen": seen,
        }
    )
