"""Changes of state on a regular period. Dynamics has none, but joined runs and exchanges do."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from hneg.arraytypes import Floats, Ints
from hneg.compiled.cache import cached
from hneg.findings import frames, warn
from hneg.kinetics.false_returns import cuts

EXCESS = 0.1  # of the changes, beyond those that any one phase has by chance
SURE = 1e-5  # the chance of seeing a period in true dynamics
LASTING = 10  # frames on either side of a change, that tell it from a flicker
CYCLES, CUTS = 4, 3


class Period(NamedTuple):
    log_chance: float
    frames: int
    share: float  # of the changes, that fall on it


@cached()
def _busiest(places: Any, numbers: Any, longest: int) -> Any:
    """For each period up to `longest`, the changes at its busiest phase."""
    most, phases = np.zeros(longest + 1), np.zeros(longest + 1)
    for period in range(2, longest + 1):
        for index in range(len(places)):
            phases[places[index] % period] += numbers[index]
        for place in places:
            most[period] = max(most[period], phases[place % period])
            phases[place % period] = 0
    return most


def _period(changes: Ints, lengths: Ints) -> Period | None:
    """The likeliest period of the `changes`, which are counted from the start of their runs."""
    places, numbers = np.unique(changes, return_counts=True)
    if len(places) < CYCLES:
        return None
    # A longer period has too few cycles to hold the EXCESS.
    length = int(lengths.max())
    longest = int(min(length / CYCLES, length / (EXCESS * len(places))))
    if longest < 2:
        return None
    periods, total = np.arange(2, longest + 1), numbers.sum()
    most = _busiest(places, 1.0 * numbers, longest)[2:]
    # Changes at the same frame of many runs are not independent, as when all leave a bad start.
    together = np.sum(numbers**2) / total
    chance = 1 / periods + np.mean(lengths > 1) * len(lengths) / lengths.sum()
    tail = special.betainc(most / together, (total - most) / together + 1, np.minimum(chance, 1))
    log_chance = np.log(np.maximum(tail, 1e-300)) + np.log(periods * len(periods))
    # Where the tail is too small to tell, the excess decides.
    log_chance -= (tail < 1e-300) * most * np.log(most / (total * chance))
    log_chance[(most / total - chance < EXCESS) | (most < (CYCLES - 1) * together)] = 0
    best = int(log_chance.argmin())
    return Period(float(log_chance[best]), int(periods[best]), float(most[best] / total))


def _changes(labels: Ints, lumped: Floats, inside: Any) -> Iterator[Ints]:
    """All changes of state, and then each slow process's lasting ones, which flickers may hide."""
    inside = inside & (labels[1:] >= 0) & (labels[:-1] >= 0)
    changes = np.flatnonzero((labels[1:] != labels[:-1]) & inside) + 1
    yield changes
    for side in cuts(lumped, CUTS):
        own = changes[side[labels[changes]] != side[labels[changes - 1]]]
        held = np.zeros(len(own), int)
        for step in range(LASTING):
            after, before = np.minimum(own + step, len(labels) - 1), np.maximum(own - 1 - step, 0)
            held += 1 * (side[labels[after]] == side[labels[own]])
            held += 1 * (side[labels[before]] != side[labels[own]])
        yield own[held >= 0.9 * 2 * LASTING]


def period_of(macro: Sequence[Ints], lumped: Floats) -> Period | None:
    """It is sought in all runs together and, as their phases may differ, in the longest alone."""
    lengths = np.array([len(path) for path in macro])
    firsts, longest, found = lengths.cumsum() - lengths, lengths.argmax(), []
    inside = np.ones(lengths.sum() + 1, bool)
    inside[firsts] = False
    for changes in _changes(np.concatenate(macro), lumped, inside[1:-1]):
        run = firsts.searchsorted(changes, "right") - 1
        found.append(_period(changes - firsts[run], lengths))
        if len(macro) > 1:
            found.append(_period(changes[run == longest], lengths[[longest]]))
    return min((each for each in found if each and each.log_chance < np.log(SURE)), default=None)


def is_dynamics(macro: Sequence[Ints], lumped: Floats) -> bool:
    """False, with a warning, if the changes of state crowd on a regular period."""
    if period := period_of(macro, lumped):
        warn(
            "periodic",
            f"{period.share:.0%} of the changes of state come at a regular period of "
            f"{frames(period.frames)}. Dynamics does not do that: the data hold joined runs, whose "
            "seams look like transitions, or replica exchanges. So no rates are given. Give joined "
            "runs as a file each (or cut labels with `limits`), and for replica exchange set "
            "`kinetics: false` (--no-kinetics).",
            times=[period.frames],
        )
    return period is None
