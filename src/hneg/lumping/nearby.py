"""A method's lumpings with fewer and with more states than the chosen one."""

from collections.abc import Iterable, Sequence

import numpy as np

from hneg.arraytypes import Ints
from hneg.lumping.hneg.sweep import best_index
from hneg.lumping.scores import Scored

COARSER, FINER = 7, 3


def nearby_sizes(states: int, possible: Iterable[int]) -> list[int]:
    """Of the `possible` sizes, the next few above `states`, and a spread of those below it."""
    sizes = sorted(set(possible))
    below = [size for size in sizes if 1 < size < states]
    if len(below) > COARSER:
        aims = np.geomspace(below[0], below[-1], COARSER)
        below = sorted({min(below, key=lambda size: abs(size - aim)) for aim in aims})
    return below + [size for size in sizes if size > states][:FINER]


def nearby_of(models: Sequence[Scored], states: int) -> list[Ints]:
    """Among scored lumpings, the best of each of the `nearby_sizes`."""
    sizes = nearby_sizes(states, (model.states for model in models))
    return [models[best_index(models, size)].labels for size in sizes]
