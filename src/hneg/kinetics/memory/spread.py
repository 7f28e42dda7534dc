"""Errors of transition probabilities, from how much the runs differ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from hneg.arraytypes import Floats, Ints
from hneg.kinetics.pair_counts import Weighting, counted
from hneg.limits import FALSE_ALARM

GROUPS = 20


class Spread(NamedTuple):
    """The T(t) that some runs show, with errors from the differences between them."""

    counts: Floats  # (times, M, M), like the next three. Those are NaN in a row without data.
    mean: Floats
    between: Floats  # the variance of the mean, from the spread between groups of runs
    counting: Floats  # the variance that counting alone would give
    groups: Floats  # the number of equal groups that stand behind each row, (times, M, 1)

    @classmethod
    def of(
        cls, runs: Sequence[Ints], states: int, times: Ints, weighting: Weighting | None = None
    ) -> "Spread":
        """Neighbours share a group, because runs that were made together may be alike."""
        total, squares, mixed = np.zeros((3, len(times), states, states))
        sizes = np.zeros((len(times), states, 1))
        for group in np.array_split(np.arange(len(runs)), min(GROUPS, max(len(runs), 1))):
            own = [runs[index] for index in group]
            counts = np.array([counted(own, states, t, (), weighting) for t in times.tolist()])
            rows = counts.sum(axis=2, keepdims=True)
            total, squares, mixed = total + counts, squares + counts**2, mixed + counts * rows
            sizes += rows**2
        rows = total.sum(axis=2, keepdims=True)
        with np.errstate(divide="ignore", invalid="ignore"):
            mean, groups, pairs = total / rows, rows**2 / sizes, rows / times[:, None, None]
            between = (squares - 2 * mean * mixed + mean**2 * sizes) / rows**2
            between = np.maximum(between, 0) * groups / np.maximum(groups - 1, 0.1)
            smoothed = (mean * pairs + 0.5) / (pairs + 1)
            return cls(total, mean, between, smoothed * (1 - smoothed) / pairs, groups)

    def tells_apart(self, other: "Spread", misses: Floats) -> Any:
        """Where a miss is beyond the errors of both, by Welch's test."""
        both = self, other
        variances = [np.maximum(each.between, each.counting) for each in both]
        doubts = [
            np.maximum(each.between, each.counting / 4) ** 2 / np.maximum(each.groups - 1, 0.5)
            for each in both
        ]
        freedom = sum(variances) ** 2 / sum(doubts)
        chance = 2 * special.stdtr(freedom, -np.abs(misses) / np.sqrt(sum(variances)))
        return chance < FALSE_ALARM / self.mean.shape[1]
