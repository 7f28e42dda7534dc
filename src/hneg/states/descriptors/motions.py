"""What the molecule does in a relaxation process."""

from collections.abc import Sequence

from hneg.arraytypes import Floats
from hneg.states.descriptors.contrast import Descriptor, best_first, descriptor
from hneg.states.descriptors.traits import Traits

AS_CLEAR = 0.9  # of the first torsion's separation, for that of another residue to be named too


def motion(sources: Sequence[Traits], contrast: Floats, sizes: Floats) -> list[Descriptor]:
    """The one or two traits that change most. Their `own` distributions are those at the end.

    `contrast` takes 1 from the states that the process leads from, and adds 1 to the others.
    """
    traits = [trait for source in sources for trait in source.best(contrast)]
    found = best_first([descriptor(trait, contrast, sizes) for trait in traits])
    if not found or found[0].trait.quantity.kind != "torsion":
        return found[:1]
    first, residues = found[0], found[0].trait.quantity.residues
    others = [
        each
        for each in found
        if each.trait.quantity.kind == "torsion"
        and each.trait.quantity.residues != residues
        and each.separation >= AS_CLEAR * first.separation
    ]
    return [first, *others[:1]]
