"""A receptor with one or more copies of its partner, and the distances between them."""

import itertools
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from hneg.arraytypes import Floats, Ints
from hneg.chemistry.bonds import groups_of
from hneg.chemistry.contacts import BEAD_CONTACT
from hneg.chemistry.molecule import Molecule
from hneg.chemistry.selection import is_heavy
from hneg.compiled.cache import cached

FREE = 0.8  # nm from the receptor, beyond which two layers of water lie between
TOGETHER = 0.9  # of the frames, in which the chains of one molecule touch
AROUND = np.array([x for x in itertools.product((-1, 0, 1), repeat=3) if any(x)], np.float32)


@cached()
def _least_squares(xyz: Any, one: Any, copy: Any, other: Any, residue: Any, found: Any) -> None:
    for frame in range(len(xyz)):
        for i in range(len(one)):
            x, y, z = xyz[frame, one[i]]
            row = found[frame, copy[i]]
            for j in range(len(other)):
                at = xyz[frame, other[j]]
                square = (x - at[0]) ** 2 + (y - at[1]) ** 2 + (z - at[2]) ** 2
                row[residue[j]] = min(row[residue[j]], square)


class Complex:
    """`examples` are frames from all over the data, which show what is one molecule.

    Chains of the receptor with the same sequence count as one, so a site and its twin are the same.
    """

    def __init__(self, molecule: Molecule, examples: Floats) -> None:
        self.molecule, self._piece = molecule, molecule.pieces[molecule.residue]
        heavy = np.array([is_heavy(atom) for atom in molecule.topology.atoms])
        theirs = np.isin(self._piece, self._piece[molecule.partner])
        self.receptor, self.ligands = (
            np.flatnonzero(heavy & ~theirs),
            np.flatnonzero(heavy & theirs),
        )
        self.copies = self._molecules(examples)  # the atoms of each

    def _sequence(self, atoms: Ints) -> tuple[str, ...]:
        residues = np.unique(self.molecule.residue[atoms]).tolist()
        return tuple(self.molecule.topology.residue(index).name for index in residues)

    def _chains(self, atoms: Ints) -> list[Ints]:
        return [atoms[self._piece[atoms] == each] for each in np.unique(self._piece[atoms])]

    def _molecules(self, examples: Floats) -> list[Ints]:
        """Chains of a polymer that keep together are one. So are molecules that are not alike."""
        chains, joined = self._chains(self.ligands), []
        long = [i for i, x in enumerate(chains) if not np.isin(x, self.molecule.free_atoms).all()]
        for a, b in itertools.combinations(long, 2):
            apart = [KDTree(x[chains[a]]).query(x[chains[b]])[0].min() for x in examples]
            if np.mean(np.array(apart) <= BEAD_CONTACT) >= TOGETHER:
                joined.append((a, b))
        group = groups_of(len(chains), np.array(joined, int).reshape(-1, 2))
        found = [
            np.concatenate([chains[i] for i in np.flatnonzero(group == each)])
            for each in np.unique(group)
        ]
        alike = len({tuple(sorted(self._sequence(each))) for each in found}) == 1
        return found if alike else [self.ligands]

    @cached_property
    def twins(self) -> list[list[Ints]]:
        """The receptor's chains, grouped by their sequences."""
        found: dict[tuple[str, ...], list[Ints]] = {}
        for chain in self._chains(self.receptor):
            found.setdefault(self._sequence(chain), []).append(chain)
        return list(found.values())

    @cached_property
    def column(self) -> Ints:
        """For each of the molecule's atoms, its residue's column in `distances`, or -1."""
        found, done = np.full(len(self._piece), -1), 0
        for chains in self.twins:
            for chain in chains:
                found[chain] = (
                    done + np.unique(self.molecule.residue[chain], return_inverse=True)[1]
                )
            done = found.max() + 1
        return found

    @cached_property
    def names(self) -> list[str]:
        """Of the columns. A residue that several chains have is named without its chain."""
        found = []
        for chains in self.twins:
            names = [self.molecule.names[x] for x in np.unique(self.molecule.residue[chains[0]])]
            found += [x.rpartition(":")[2] for x in names] if len(chains) > 1 else names
        return found

    @property
    def free_residues(self) -> list[str]:
        """The names of the partner's residues outside any polymer, as a PDB file has them."""
        atoms = np.intersect1d(self.ligands, self.molecule.free_atoms).tolist()
        return sorted({self.molecule.topology.atom(atom).residue.name[:3] for atom in atoms})

    def distances(self, xyz: Floats) -> Floats:
        """From each copy to each of the receptor's residues, (frames, copies, residues)."""
        found = np.full((len(xyz), len(self.copies), len(self.names)), np.inf, np.float32)
        copy = np.repeat(np.arange(len(self.copies)), [len(each) for each in self.copies])
        ends = np.concatenate(self.copies), copy, self.receptor, self.column[self.receptor]
        _least_squares(np.ascontiguousarray(xyz, np.float32), *ends, found)
        return np.sqrt(found)

    def offsets(self, xyz: Floats) -> Floats:
        """From the receptor's centre to that of each copy, (frames, copies, 3)."""
        centres = np.stack([xyz[:, each].mean(axis=1) for each in self.copies], axis=1)
        return centres - xyz[:, self.receptor].mean(axis=1, keepdims=True)

    def is_free(self, xyz: Floats, distances: Floats) -> Any:
        """Whether each copy is far from the receptor, and not in a cavity, (frames, copies)."""
        body = xyz[:, self.receptor] - xyz[:, self.receptor].mean(axis=1, keepdims=True)
        reach = (body @ AROUND.T).max(axis=1)
        outside = (self.offsets(xyz) @ AROUND.T > reach[:, None]).any(axis=2)
        return outside & (distances.min(axis=2) > FREE)
