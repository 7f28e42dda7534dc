"""Where the partner is in each state, and which states therefore count as bound."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import mdtraj
import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from hneg.arraytypes import Floats, Ints
from hneg.chemistry.contacts import BEAD_CONTACT, CONTACT
from hneg.chemistry.matching import counterparts
from hneg.chemistry.molecule import Molecule
from hneg.chemistry.selection import is_heavy, polymer
from hneg.errors import InputError
from hneg.findings import warn

FRAMES = 200  # of each state
STEADY = 0.25  # nm between the quartiles of a distance, if a site makes no contact
POSE = 0.2  # nm from the reference, in half of a state's frames
POCKET = 1.2  # nm around the reference's ligand, by which frames are fitted to it
MOST_NAMED = 6
BOUND, UNBOUND, ELSEWHERE = "bound", "unbound", "elsewhere"
GIVEN, BY_POSE, BY_SITE = "given", "pose", "sites"


class Site(NamedTuple):
    residues: list[str]  # none if the partner is free
    from_reference: float = np.nan  # nm


class Complex:
    """A molecule as a receptor, and one or more copies of its partner."""

    def __init__(self, molecule: Molecule) -> None:
        self.molecule, piece = molecule, molecule.pieces[molecule.residue]
        heavy = np.array([is_heavy(atom) for atom in molecule.topology.atoms])
        theirs = np.isin(piece, piece[molecule.partner])
        self.receptor, self.ligands = (
            np.flatnonzero(heavy & ~theirs),
            np.flatnonzero(heavy & theirs),
        )
        counts = Counter(molecule.copies[np.unique(molecule.residue[self.ligands])].tolist())
        # Unlike molecules are the parts of one partner, such as a dimer.
        self.copies = min(counts.values(), default=1)
        self._each = np.array_split(
            self.ligands, self.copies if len(set(counts.values())) == 1 else 1
        )

    @property
    def free_residues(self) -> list[str]:
        """The names of the partner's residues outside any polymer, as a PDB file has them."""
        atoms = np.intersect1d(self.ligands, self.molecule.free_atoms).tolist()
        return sorted({self.molecule.topology.atom(atom).residue.name[:3] for atom in atoms})

    def distances(self, xyz: Floats) -> Floats:
        """From each of the receptor's residues to the nearest copy, (frames, residues)."""
        near = np.array([KDTree(x[self.ligands]).query(x[self.receptor])[0] for x in xyz])
        starts = np.unique(self.molecule.residue[self.receptor], return_index=True)[1]
        return np.minimum.reduceat(near, starts, axis=1)

    def _in_reference(self, structure: mdtraj.Trajectory, found: Ints) -> list[Ints]:
        """The ligand's atoms there. A crystal often has other names for them than a force field."""
        own, topology = self._each[0], structure.topology
        elements, chain = (
            sorted(self._elements(self.molecule.topology, own)),
            set(polymer(topology)),
        )
        free = (x for x in topology.residues if x.index not in chain and not x.is_water)
        atoms = (np.array([atom.index for atom in x.atoms if is_heavy(atom)], int) for x in free)
        alike = [each for each in atoms if sorted(self._elements(topology, each)) == elements]
        matched = found[own][found[own] >= 0]
        if not alike and len(own) > 0 and len(matched) >= len(own) / 2:
            return [matched]
        return alike

    @staticmethod
    def _elements(topology: mdtraj.Topology, atoms: Ints) -> list[str]:
        return [getattr(topology.atom(atom).element, "symbol", "") for atom in atoms.tolist()]

    def pose(self, structure: mdtraj.Trajectory) -> Callable[[Floats], Floats] | None:
        """A function for the RMSD of the nearest copy from the structure's ligand, if it has one.

        Each atom is compared with the nearest of its element, so their names do not matter.
        """
        found, there = counterparts(self.molecule.topology, structure.topology), structure.xyz[0]
        fitted = self.receptor[(found[self.receptor] >= 0) & self.molecule.is_unique[self.receptor]]
        if len(fitted) < 3 or not (choices := self._in_reference(structure, found)):
            return None
        ligand = min(choices, key=lambda x: cdist(there[x], there[found[fitted]]).min())
        pocket = cdist(there[found[fitted]], there[ligand]).min(axis=1) <= POCKET
        fitted = fitted[pocket] if pocket.sum() >= 10 else fitted
        elements = np.array(self._elements(structure.topology, ligand))
        others = [
            elements[:, None] != self._elements(self.molecule.topology, x) for x in self._each
        ]

        def distance(xyz: Floats) -> Floats:
            frames = mdtraj.Trajectory(xyz.copy(), None)
            frames.superpose(structure, 0, fitted, found[fitted])
            squares = [
                [
                    np.mean(np.min(cdist(there[ligand], x[own]) + other, axis=1) ** 2)
                    for x in frames.xyz
                ]
                for own, other in zip(self._each, others, strict=True)
            ]
            return np.sqrt(np.min(squares, axis=0))

        return distance

    def sites(self, distances: Floats, poses: Floats | None, state: Ints) -> list[Site]:
        """For each state, from a sample of frames.

        A site has the residues that the partner touches in most frames. Only if no state has any,
        it has those to which the partner keeps close, as in a coarse model.
        """
        rows = [state == each for each in range(state.max() + 1)]
        low, middle, high = np.stack(
            [np.quantile(distances[x], [0.25, 0.5, 0.75], axis=0) for x in rows], 1
        )
        near = middle <= CONTACT
        if not near.any():
            near = (middle <= BEAD_CONTACT) & (high - low <= STEADY)
        residues, found = np.unique(self.molecule.residue[self.receptor]), []
        for own, typical, frames in zip(near, middle, rows, strict=True):
            closest = np.sort(np.argsort(typical, kind="stable")[: min(own.sum(), MOST_NAMED)])
            names = [self.molecule.names[index] for index in residues[closest]]
            found.append(Site(names, np.nan if poses is None else float(np.median(poses[frames]))))
        return found


def roles_of(sites: Sequence[Site], given: Sequence[int] | None) -> tuple[list[str], str]:
    """Whether each state is BOUND, UNBOUND or bound ELSEWHERE, and what decided that."""
    poses = [state for state, site in enumerate(sites) if site.from_reference <= POSE]
    if given and max(given) >= len(sites):
        raise InputError(f"bound names state {max(given)}, but the last is {len(sites) - 1}.")
    if not (given or poses or np.isnan(sites[0].from_reference)):
        nearest = min(site.from_reference for site in sites)
        text = f"No state has the pose of the reference: the nearest is {nearest:.2f} nm from it."
        warn("input", f"{text} So any site counts as bound. Set `bound` to choose.")
    bound = given or poses or [state for state, site in enumerate(sites) if site.residues]
    roles = [
        BOUND if state in bound else ELSEWHERE if site.residues else UNBOUND
        for state, site in enumerate(sites)
    ]
    return roles, GIVEN if given else BY_POSE if poses else BY_SITE
