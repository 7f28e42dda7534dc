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
    """For each process, the states that it leads from and to, (M - 1, M). They sum to -1 and 1.

    It leads to the rarer side, or out of a part that is only left. A state that it leads from
    weighs as the population that it gives. One that it leads to weighs as its part in the process,
    as it does for the crossings. Otherwise a large bystander would hide a rare state's motion.
    """
    pi, found = joined.populations, np.zeros((len(joined.processes), len(joined.populations)))
    for row, process in zip(found, joined.processes, strict=True):
        vector = process.vector - pi @ process.vector
        start, end = sides(pi * vector / np.sum(pi * np.maximum(vector, 0)))
        if process.place < 0 or pi[end].sum() > pi[start].sum():
            vector = -vector
        gives, takes = pi * np.maximum(-vector, 0), pi * np.maximum(vector, 0) ** 2
        row[:] = takes / takes.sum() - gives / gives.sum()
    return found
