"""A molecule in a chemist's terms: named torsions, contacts, secondary structure and size."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import mdtraj
import networkx
import numpy as np
from mdtraj.geometry import dihedral
from scipy import sparse
from scipy.spatial import KDTree

from hneg.arraytypes import Floats, Ints
from hneg.io.selection import is_heavy, polymer, select_atoms
from hneg.microstates.features import APART

CONTACT = 0.45  # nm between the closest heavy atoms of two residues
BEAD_CONTACT, FEWEST_ATOMS = 0.8, 3  # with fewer atoms to a residue, the model is coarse-grained
TORSIONS = {
    "φ": dihedral.indices_phi,
    "ψ": dihedral.indices_psi,
    "ω": dihedral.indices_omega,
    "χ1": dihedral.indices_chi1,
    "χ2": dihedral.indices_chi2,
}


class Torsion(NamedTuple):
    name: str
    residues: tuple[str, ...]
    atoms: list[int]


def described_atoms(topology: mdtraj.Topology, selected: Ints) -> Ints:
    """The `selected` atoms, and the heavy atoms of their residues and of the polymer."""
    residues = {topology.atom(atom).residue.index for atom in selected.tolist()}
    residues |= set(polymer(topology))
    heavy = [a.index for index in residues for a in topology.residue(index).atoms if is_heavy(a)]
    return np.union1d(selected, np.array(heavy, int))


class Molecule:
    """Some `atoms` of a topology. Each method takes their coordinates, (frames, atoms, 3) in nm."""

    def __init__(self, topology: mdtraj.Topology, atoms: Ints) -> None:
        self.atoms, self.topology = atoms, topology.subset(atoms)
        self._heavy = np.array([a.index for a in self.topology.atoms if is_heavy(a)], int)
        self._residue = np.array([atom.residue.index for atom in self.topology.atoms])
        self.chains = np.array([residue.chain.index for residue in self.topology.residues])

    @cached_property
    def names(self) -> list[str]:
        """Such as LEU2. Where two residues would share a name, all have their chain: B:LEU2."""
        residues = list(self.topology.residues)
        names = [f"{each.name}{each.resSeq}" for each in residues]
        if len(set(names)) < len(names):
            ids = [(each.chain_id or "").strip() for each in self.topology.chains]
            if "" in ids or len(set(ids)) < len(ids):
                ids = [str(index + 1) for index in range(len(ids))]
            names = [f"{ids[chain]}:{x}" for chain, x in zip(self.chains, names, strict=True)]
        repeats, seen = Counter(names), Counter[str]()
        for index, name in enumerate(names):  # insertion codes, or chains that a file runs together
            seen[name] += 1
            names[index] = f"{name}.{seen[name]}" if repeats[name] > 1 else name
        return names

    @cached_property
    def torsions(self) -> list[Torsion]:
        if len(self.atoms) == len(self.chains):
            return self._bead_torsions()
        found = []
        for symbol, finder in TORSIONS.items():
            for four in finder(self.topology).tolist():
                residues = tuple(dict.fromkeys(self.names[i] for i in self._residue[four[1:3]]))
                found.append(Torsion(f"{'–'.join(residues)} {symbol}", residues, four))
        return found + self._other_torsions()

    def _bead_torsions(self) -> list[Torsion]:
        """With one atom to a residue, those of four in a row. They tell mirror images apart."""
        found = []
        for first in np.flatnonzero(self.pieces[:-3] == self.pieces[3:]).tolist():
            residues = self.names[first + 1], self.names[first + 2]
            name = f"{'–'.join(residues)} torsion"
            found.append(Torsion(name, residues, list(range(first, first + 4))))
        return found

    def _other_torsions(self) -> list[Torsion]:
        """Outside amino acids, one for each bond that is in no ring, named by its atoms."""
        heavy = set(self._heavy.tolist())
        pairs = ((first.index, second.index) for first, second in self.topology.bonds)
        graph = networkx.Graph(pair for pair in pairs if set(pair) <= heavy)
        amino = {x.residue.index for x in self.topology.atoms if x.name == "CA"}
        found = []
        for b, c in sorted(map(sorted, networkx.bridges(graph))):
            ends = set(graph[b]) - {c}, set(graph[c]) - {b}
            if all(ends) and not amino & set(self._residue[[b, c]]):
                four, name = [min(ends[0]), b, c, min(ends[1])], self.names[self._residue[b]]
                atoms = "–".join(self.topology.atom(atom).name for atom in four)
                found.append(Torsion(f"{name} {atoms}", (name,), four))
        return found

    def angles(self, xyz: Floats, torsions: list[Torsion] | None = None) -> Floats:
        """These torsions, or all of them, in degrees."""
        atoms = np.array([each.atoms for each in torsions or self.torsions], int).reshape(-1, 4)
        frames = mdtraj.Trajectory(xyz, None)
        return np.degrees(mdtraj.compute_dihedrals(frames, atoms, periodic=False))

    def contacts(self, xyz: Floats) -> sparse.csr_array:
        """Whether residues a < b touch, in column a × residues + b of a frame's row."""
        residues, residue = len(self.chains), self._residue[self._heavy]
        reach = CONTACT if len(residue) >= FEWEST_ATOMS * residues else BEAD_CONTACT
        # The frames are laid in a row, so that one tree serves them all.
        points = xyz[:, self._heavy] - xyz[:, :1].astype(float)
        points[:, :, 0] += (np.ptp(points[:, :, 0]) + 2 * reach) * np.arange(len(xyz))[:, None]
        tree = KDTree(points.reshape(-1, 3), balanced_tree=False, compact_nodes=False)
        frame, atoms = np.divmod(tree.query_pairs(reach, output_type="ndarray"), len(residue))
        first, second = residue[atoms].T
        far = (second - first >= APART) | (self.pieces[first] != self.pieces[second])
        entries = np.ones(far.sum(), bool), (frame[far, 0], first[far] * residues + second[far])
        return sparse.csr_array(entries, (len(xyz), residues**2))

    @cached_property
    def pieces(self) -> Ints:
        """A number for each residue, which is the same within a chain, and new for each ligand."""
        free = ~np.isin(np.arange(len(self.chains)), polymer(self.topology))
        return np.append(0, np.cumsum((np.diff(self.chains) != 0) | free[1:] | free[:-1]))

    def distance(self, xyz: Floats, first: int, second: int) -> Floats:
        """Between the closest heavy atoms of two residues."""
        ends = (self._heavy[self._residue[self._heavy] == each] for each in (first, second))
        pairs = np.stack(np.meshgrid(*ends), axis=-1).reshape(-1, 2)
        return mdtraj.compute_distances(mdtraj.Trajectory(xyz, None), pairs, False).min(axis=1)

    def secondary_structure(self, xyz: Floats) -> np.ndarray:
        """DSSP's H for a helix, E for a strand, or another letter, (frames, residues)."""
        if sum(each.name.endswith("φ") for each in self.torsions) < 3:
            return np.full((len(xyz), len(self.chains)), "C")
        return mdtraj.compute_dssp(mdtraj.Trajectory(xyz, self.topology))

    @cached_property
    def _body(self) -> Ints:
        return select_atoms(self.topology, "heavy", least=0)

    def radius_of_gyration(self, xyz: Floats) -> Floats:
        """Of the polymer's heavy atoms, each with the same weight."""
        body = xyz[:, self._body] if len(self._body) else xyz
        return np.sqrt(body.var(axis=1, dtype=float).sum(axis=1))
