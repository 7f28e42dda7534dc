"""Independent parts of the data, for the bootstrap and for testing on held-out data."""

import itertools
from collections.abc import Sequence

import numpy as np

from hneg.arraytypes import Ints
from hneg.errors import InputError
from hneg.markov.trajectories import Microstates

UNITS = 10  # fewer trajectories than this are cut into blocks
BLOCK_LAGS = 10  # a block is at least this many lags long
# Which half each unit goes to, in turn.
DEALS: list[tuple[int, ...]] = [(0, 1), (0, 0, 1, 1), (0, 1, 1, 0), (0, 0, 0, 1, 1, 1)]
ONE_SIDED = 0.002  # another deal must bring this share of the frames to both halves


def even_cuts(size: int, length: float) -> Ints:
    """The bounds of equal blocks of range(size), each about `length` long."""
    return np.linspace(0, size, max(1, round(size / length)) + 1).astype(int)


def independent_units(dtrajs: Sequence[Ints], lag: int) -> list[Ints]:
    """The trajectories, or blocks of them where they are few or one holds much of the data.

    Blocks overlap by one lag, so together they hold every transition exactly once.
    """
    used = [dtraj[: len(dtraj) - np.argmax(dtraj[::-1] >= 0)] for dtraj in dtrajs if len(dtraj)]
    used = [dtraj for dtraj in used if len(dtraj) > lag and dtraj[-1] >= 0]
    longest = max(sum(len(dtraj) - lag for dtraj in used) / UNITS, BLOCK_LAGS * lag)
    units = []
    for dtraj in used:
        cuts = even_cuts(len(dtraj) - lag, longest)
        units += [dtraj[first : last + lag] for first, last in itertools.pairwise(cuts)]
    return units


def even_and_odd(dtrajs: Sequence[Ints], lag: int) -> tuple[list[Ints], list[Ints]]:
    """The two halves of the data: every other one of the `independent_units`.

    With ten or more trajectories of like
    length, the halves are simply the even and the odd ones. The second half is empty if the data
    are too short to cut.
    """
    units = independent_units(dtrajs, lag)
    return units[::2], units[1::2]


def balanced_halves(dtrajs: Sequence[Ints], lag: int, size: int) -> tuple[list[Ints], list[Ints]]:
    """`even_and_odd`, unless that deal leaves much more of the `size` microstates to one half.

    By chance, all the visits to a state can fall in the even units. It would look as if it never
    recurred. One visit is left to one half by any deal.
    """
    units = independent_units(dtrajs, lag)

    def dealt(deal: tuple[int, ...], half: int) -> list[Ints]:
        return [unit for i, unit in enumerate(units) if deal[i % len(deal)] == half]

    def one_sided(deal: tuple[int, ...]) -> float:
        if not dealt(deal, 1):
            return np.inf
        joined = (np.concatenate(dealt(deal, half)) for half in (0, 1))
        frames = np.array([np.bincount(each + 1, minlength=size + 1)[1:] for each in joined])
        lone = (frames.min(axis=0) == 0) & (frames.max(axis=0) > BLOCK_LAGS * lag)
        return float(frames[:, lone].sum() / frames.sum())

    best, least = DEALS[0], one_sided(DEALS[0])
    if ONE_SIDED < least < np.inf and len(units) >= 6:
        for deal in DEALS[1:]:
            if (share := one_sided(deal)) < least - ONE_SIDED:
                best, least = deal, share
    return dealt(best, 0), dealt(best, 1)


def split(microstates: Microstates, lag: int) -> tuple[Microstates, Microstates]:
    """The halves of `even_and_odd`, as a training part and a test part."""
    train, test = even_and_odd(microstates.dtrajs, lag)
    if not test:
        raise InputError("The data are too short to hold half of them out.")
    return Microstates(train, microstates.names), Microstates(test, microstates.names)


def end_to_end(paths: Sequence[Ints], lag: int = 1) -> Sequence[Ints]:
    """As one path if none has a pair of frames, as when each sample has a file of its own."""
    return paths if max(map(len, paths)) > lag else [np.concatenate(paths)]
