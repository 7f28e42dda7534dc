"""The ligand of a reference structure: where it sits, and how far a pose is from it."""

import itertools
from dataclasses import dataclass
from typing import Self

import mdtraj
import networkx as nx
import numpy as np
from scipy.spatial.distance import cdist

from hneg.arraytypes import Floats, Ints
from hneg.binding.complex import Complex
from hneg.chemistry.bonds import bonded
from hneg.chemistry.contacts import CONTACT
from hneg.chemistry.matching import counterparts
from hneg.chemistry.selection import is_heavy, polymer

POCKET = 1.2  # nm around the reference's ligand, by which frames are fitted to it
MOST_SYMMETRIES = 2000  # of the ligand
MOST_ORDERS = 120  # of the receptor's equal chains


def _graph(topology: mdtraj.Topology, atoms: Ints) -> nx.Graph:
    graph = nx.Graph()
    for atom in map(topology.atom, atoms.tolist()):
        graph.add_node(atom.index, element=getattr(atom.element, "symbol", ""))
    graph.add_edges_from(
        (a.index, b.index) for a, b in topology.bonds if {a.index, b.index} <= graph.nodes.keys()
    )
    return graph


def _matchings(own: nx.Graph, other: nx.Graph) -> Ints:
    """For each way in which the bonds are the same, the `other`'s atom for each of `own`."""
    same = nx.isomorphism.categorical_node_match("element", "")
    ways = nx.isomorphism.GraphMatcher(own, other, same).isomorphisms_iter()
    return np.array([[x[i] for i in own] for x in itertools.islice(ways, MOST_SYMMETRIES)], int)


def _orders(complex_: Complex) -> list[Ints]:
    """The molecule's atoms, with equal chains of the receptor in each other's places."""
    found: list[Ints] = []
    each_kind = [itertools.islice(itertools.permutations(x), MOST_ORDERS) for x in complex_.twins]
    for turned in itertools.islice(itertools.product(*each_kind), MOST_ORDERS):
        order = np.arange(len(complex_.column))
        for chain, other in zip(
            itertools.chain(*complex_.twins), itertools.chain(*turned), strict=True
        ):
            if len(chain) == len(other):
                order[chain] = other
        found.append(order)
    return found


@dataclass(frozen=True)
class Reference:
    complex_: Complex
    fitted: Ints  # atoms of the receptor...
    pocket: Floats  # ... and where the reference has them
    compared: Ints  # places among the atoms of a copy...
    poses: Floats  # ... and where the reference has them, for each symmetry of the ligand
    touched: Ints  # the columns of the residues that its ligand touches

    @classmethod
    def of(cls, complex_: Complex, structure: mdtraj.Trajectory) -> Self | None:
        """None if the structure lacks the ligand, whose atoms may have other names there."""
        molecule, there, own = complex_.molecule, structure.xyz[0], complex_.copies[0]
        found, topology = counterparts(molecule.topology, structure.topology), structure.topology
        known = complex_.receptor[found[complex_.receptor] >= 0]
        graph, chain, choices = _graph(molecule.topology, own), set(polymer(topology)), []
        for residue in (x for x in topology.residues if x.index not in chain and not x.is_water):
            atoms = np.array([atom.index for atom in residue.atoms if is_heavy(atom)], int)
            if len(atoms) == len(own):
                alone = bonded(topology.subset(atoms), there[None, atoms])
                if len(ways := _matchings(graph, _graph(alone, np.arange(len(atoms))))):
                    choices.append((np.arange(len(own)), atoms[ways]))
        if not choices and np.mean(found[own] >= 0) >= 0.5:  # a peptide, or a part of the ligand
            named = own[found[own] >= 0]
            part = _graph(molecule.topology, named)
            choices = [(np.flatnonzero(found[own] >= 0), found[_matchings(part, part)])]
        if len(known) < 3 or not choices:
            return None

        def touching(choice: tuple[Ints, Ints]) -> int:
            return int(np.sum(cdist(there[choice[1][0]], there[found[known]]) <= POCKET))

        compared, ways = max(choices, key=touching)
        apart = cdist(there[found[known]], there[ways[0]]).min(axis=1)
        fitted = known[molecule.is_unique[known] & (apart <= POCKET)]
        fitted = fitted if len(fitted) >= 10 else known
        touched = np.unique(complex_.column[known[apart <= max(CONTACT, apart.min() + 0.1)]])
        return cls(complex_, fitted, there[found[fitted]], compared, there[ways], touched)

    def rmsd(self, xyz: Floats) -> Floats:
        """The least over the copies, and over the symmetries of the ligand and of the receptor."""
        least, target = np.full(len(xyz), np.inf), mdtraj.Trajectory(self.pocket[None], None)
        poses = self.poses.reshape(len(self.poses), -1)
        for order in _orders(self.complex_):
            frames = mdtraj.Trajectory(xyz.copy(), None)
            frames.superpose(target, 0, order[self.fitted], np.arange(len(self.fitted)))
            for atoms in self.complex_.copies:
                own = frames.xyz[:, atoms[self.compared]].reshape(len(xyz), -1)
                least = np.minimum(least, cdist(own, poses).min(axis=1))
        return least / np.sqrt(len(self.compared))
