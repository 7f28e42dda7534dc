"""Whether the RMSD, which goes by the atoms' names, has made two states of one."""

import itertools
from collections.abc import Sequence

import numpy as np

from hneg.arraytypes import Ints
from hneg.chemistry.molecule import Molecule
from hneg.findings import warn
from hneg.io.time.timeline import Timeline
from hneg.microstates.candidates import chunks_of
from hneg.microstates.streaming import Source
from hneg.states import sample
from hneg.states.descriptors.traits import Traits, measures_of, separation, traits_of

MOST_STATES, FRAMES, FEWEST_FRAMES = 30, 200, 20
DIFFERENT, ALIKE = 0.7, 0.5  # the separation that the names must make, and that is left without


def _best(sources: Sequence[Traits], contrast: Ints) -> tuple[float, str]:
    traits = [trait for source in sources for trait in source.best(contrast.astype(float))]
    found = [(float(separation(contrast @ x.shares)), x.quantity.name) for x in traits]
    return max(found, default=(0.0, ""))


def warn_of_swaps(source: Source, timeline: Timeline, macro: Sequence[Ints], states: int) -> None:
    """`macro` has the state of each frame."""
    free, states = source.molecule(None), min(states, MOST_STATES)
    if states < 2 or free.is_unique[np.searchsorted(free.atoms, source.reader().atoms)].all():
        return
    rows = sample.of_each(macro, states, FRAMES)

    def measured(molecule: Molecule) -> list[Traits]:
        where, chunks = timeline.located(rows.place), chunks_of(source, molecule.atoms)
        return traits_of(
            molecule, sample.measure(rows, where, chunks, {}, measures_of(molecule)), rows
        )

    without, by_names = measured(free), measured(source.molecule(None, by_names=True))
    found = []
    for pair in itertools.combinations(
        np.flatnonzero(np.bincount(rows.state) >= FEWEST_FRAMES).tolist(), 2
    ):
        contrast = np.subtract(*np.eye(states, dtype=int)[list(pair)])
        apart, name = _best(by_names, contrast)
        if apart >= DIFFERENT and _best(without, contrast)[0] < ALIKE:
            found.append((*pair, name))
    if found:
        first, second, name = found[0]
        warn(
            "swapped",
            f"Macrostates {first} and {second} differ only by a swap of equivalent atoms or "
            f"molecules ({name}), which is no motion. Use "
            "`features: auto`, or leave those atoms out of `atoms`.",
            states=sorted({state for *pair, _ in found for state in pair}),
        )
