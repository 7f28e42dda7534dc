"""The arrivals at each site from the bulk, the returns to it, and the times in between.

Nothing here needs a model: anyone could count these in the trajectories.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from hneg.arraytypes import Floats, Ints

BULK, BETWEEN = -1, -2  # where a copy is, if not at a site
SHORTEST = 2  # frames; a copy that only passes a site has not arrived
SELDOM = 0.01  # of the frames


class Tally(NamedTuple):
    """Stretches of time in frames, and whether each ended in the event that was waited for."""

    times: Floats
    ended: Any

    @property
    def events(self) -> int:
        return int(np.sum(self.ended))

    @property
    def time(self) -> float:
        return float(np.sum(self.times))


class Visits(NamedTuple):
    waits: Tally  # from the bulk to the site
    stays: Tally  # from the site to the bulk
    unbound: float  # the part of the waiting that was spent at no site


def lasting(places: Ints, hold: int) -> Ints:
    """Without the visits to a site that are shorter than `hold` frames. A column is a copy."""
    found, window = places.copy(), np.ones((min(hold, len(places)), 1), bool)
    for site in np.unique(places[places >= 0]):
        found[(places == site) & ~ndimage.binary_opening(places == site, window)] = BETWEEN
    return found


def last_seen(places: Ints, counts: Any) -> Ints:
    """The last place that `counts`, for each frame and copy. Before the first, it is BETWEEN."""
    frame = np.maximum.accumulate(np.where(counts, np.arange(len(places))[:, None], -1), axis=0)
    return np.where(frame < 0, BETWEEN, np.take_along_axis(places, frame, axis=0))


def _tally(inside: Sequence[Any], weights: Sequence[Any]) -> Tally:
    """Each unbroken stretch of one copy is one entry. It has not ended if the run ends first."""
    times, ended = [np.empty(0)], [np.empty(0, bool)]
    for own, weight in zip(inside, weights, strict=True):
        for column, spent in zip(own.T, weight.T, strict=True):
            edges = np.flatnonzero(np.diff(column, prepend=False, append=False))
            summed = np.append(0, np.cumsum(spent))
            times.append(summed[edges[1::2]] - summed[edges[::2]])
            ended.append(edges[1::2] < len(column))
    return Tally(np.concatenate(times), np.concatenate(ended))


def _sides(runs: Sequence[Ints], site: int) -> list[Ints]:
    """Whether each copy was last in the bulk or at this site. It may pass others on its way."""
    return [last_seen(run, (run == site) | (run == BULK)) for run in runs]


def stays_at(runs: Sequence[Ints], site: int) -> Tally:
    """The time that a copy spends at another site before it leaves is not this site's."""
    here = [last_seen(run, run != BETWEEN) == site for run in runs]
    return _tally([side == site for side in _sides(runs, site)], here)


def visits_to(runs: Sequence[Ints], site: int, stronger: Sequence[int]) -> Visits:
    """A copy waits while the site has room, unless it is held at one of the `stronger` sites."""
    held = [last_seen(run, run != BETWEEN) for run in runs]
    # A site with twins has room for as many copies as are seen there at once.
    filled = np.concatenate([np.sum(run == site, axis=1) for run in runs])
    room = max(1, int(np.quantile(filled, 1 - SELDOM)))
    vacant = [1 - np.minimum(np.sum(x == site, axis=1, keepdims=True) / room, 1) for x in held]
    waiting = [side == BULK for side in _sides(runs, site)]
    waits = _tally(
        waiting, [x * ~np.isin(own, stronger) for x, own in zip(vacant, held, strict=True)]
    )
    unbound = _tally(waiting, [x * (own == BULK) for x, own in zip(vacant, held, strict=True)])
    return Visits(waits, stays_at(runs, site), unbound.time)
