"""Atoms that differ only by their names: the two sides of a ring, or the copies of an ion."""

import re
from collections.abc import Hashable, Sequence

import mdtraj
import numpy as np
from scipy.spatial import KDTree

from hneg.arraytypes import Floats, Ints
from hneg.chemistry.selection import LAST_OXYGENS, is_heavy, polymer


def _numbered(keys: Sequence[Hashable]) -> Ints:
    """For each key, the place of the first that equals it."""
    first: dict[Hashable, int] = {}
    return np.array([first.setdefault(key, place) for place, key in enumerate(keys)], int)


def neighbours_of(topology: mdtraj.Topology) -> list[list[int]]:
    found: list[list[int]] = [[] for _ in range(topology.n_atoms)]
    for a, b in topology.bonds:
        found[a.index].append(b.index)
        found[b.index].append(a.index)
    return [sorted(each) for each in found]


def copies(topology: mdtraj.Topology, partner: Ints) -> Ints:
    """For each residue, the same residue in the first copy of its molecule.

    Each chain of the topology is one molecule. Those of the polymer count as copies only within
    the `partner`, because the subunits of a complex keep their places.
    """
    chain, theirs = (
        set(polymer(topology)),
        {topology.atom(i).residue.index for i in partner.tolist()},
    )
    keys: list[Hashable] = []
    for piece in topology.chains:
        residues = list(piece.residues)
        is_partner = any(x.index in theirs for x in residues)
        alone = residues[0].index in chain and not is_partner
        kind = (
            piece.index if alone else hash((is_partner, *((x.name, x.n_atoms) for x in residues)))
        )
        keys += [(alone, kind, place) for place in range(len(residues))]
    return _numbered(keys)


def classes(topology: mdtraj.Topology, residues: Ints, xyz: Floats | None) -> Ints:
    """For each atom, the first that is equivalent to it. `residues` is what `copies` gives.

    Two atoms are equivalent if their neighbours are, and so on through the bonds. A hydrogen goes
    with the heavy atom that it is nearest to.
    """
    chain, neighbours, atoms = set(polymer(topology)), neighbours_of(topology), list(topology.atoms)

    def kind(index: int) -> Hashable:
        atom = atoms[index]
        if not neighbours[index]:
            return atom.name
        if atom.residue.index not in chain:
            return getattr(atom.element, "symbol", None)
        return "O" if atom.name in LAST_OXYGENS else re.sub(r"\d", "", atom.name)

    found = _numbered([(residues[atom.residue.index], kind(atom.index)) for atom in atoms])
    while True:
        own = found.tolist()
        finer = _numbered(
            [(x, *sorted(own[i] for i in near)) for x, near in zip(own, neighbours, strict=True)]
        )
        if np.array_equal(finer, found):
            break
        found = finer
    heavy = np.array(list(map(is_heavy, atoms)))
    if xyz is not None and heavy.any() and not heavy.all():
        parents = np.flatnonzero(heavy)[KDTree(xyz[0, heavy]).query(xyz[0])[1]]
        found = _numbered(list(zip(heavy.tolist(), found[parents].tolist(), strict=True)))
    return found


def turns_of_ring(topology: mdtraj.Topology) -> int:
    """In how many ways a cyclic peptide can be turned onto itself. Each chain is one molecule."""
    linked = {
        (a.residue.index, b.residue.index)
        for a, b in topology.bonds
        if {a.name, b.name} == {"C", "N"}
    }
    most = 1
    for residues in (list(chain.residues) for chain in topology.chains):
        names, ends = [x.name for x in residues], (residues[0].index, residues[-1].index)
        if len(names) > 2 and (ends in linked or ends[::-1] in linked):
            most = max(most, sum(names == names[i:] + names[:i] for i in range(len(names))))
    return most
