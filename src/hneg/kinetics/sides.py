"""The two groups of states that a process exchanges."""

import numpy as np

from hneg.arraytypes import Floats
from hneg.kinetics.one_way import Joined

MOST_OF_IT = 0.8  # a side is named by the fewest states that make up this much of it


def _main_states(shares: Floats) -> list[int]:
    order = np.argsort(-shares, kind="stable")
    return sorted(order[: np.cumsum(shares[order]).searchsorted(MOST_OF_IT) + 1].tolist())


def sides(contrast: Floats) -> tuple[list[int], list[int]]:
    """The states that a process leads from, and those that it leads to."""
    return _main_states(np.maximum(-contrast, 0)), _main_states(np.maximum(contrast, 0))


def contrasts(joined: Joined) -> Floats:
    """For each process, the population that it moves from and to each state, (M - 1, M).

    This is its left eigenvector, scaled to take 1 from the side that it leads from and to add 1 to
    the other. It leads to the rarer side, or out of a part that is only left.
    """
    pi, found = joined.populations, np.zeros((len(joined.processes), len(joined.populations)))
    for row, process in zip(found, joined.processes, strict=True):
        moved = pi * (process.vector - pi @ process.vector)
        row[:] = moved / moved[moved > 0].sum()
        start, end = sides(row)
        if process.place < 0 or pi[end].sum() > pi[start].sum():
            row *= -1
    return found
