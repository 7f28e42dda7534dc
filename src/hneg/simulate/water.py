"""The chains that GROMACS ran for `alanine-water`: their frames, and whether they are sound."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import mdtraj
import numpy as np

from hneg.arraytypes import Floats
from hneg.errors import InputError
from hneg.findings import warn
from hneg.io.atomic import PathLike
from hneg.io.coordinates.periodic import Unwrapper
from hneg.simulate.protocol import Protocol

MOST_DRIFT = 30.0  # kJ/mol within one run, which would warm this box of water by about 1 K
MOST_OFF = 0.02  # the share by which the mean temperature may miss its target
PEPTIDE_BONDS = [[0, 1, 3, 4], [4, 6, 8, 9]]  # the atoms of each ω in alanine.pdb

# The version of GROMACS, and each run's mean temperature, change of energy and cis frames.
Health = dict[str, Any]


def _by_run(rows: Floats, protocol: Protocol, file: PathLike) -> Floats:
    """GROMACS also writes the start of each run, which repeats the end of the run before."""
    written = protocol.frames + 1
    if len(rows) % written:
        raise InputError(f"{file} does not hold whole runs. Delete it, and run again.")
    return rows.reshape(-1, written, *rows.shape[1:])[:, 1:]


def read_runs(file: PathLike, topology: mdtraj.Topology, protocol: Protocol) -> Floats:
    """The whole and centred solute, as (runs, frames, atoms, 3)."""
    frames = mdtraj.load_xtc(str(file), top=topology)
    whole = Unwrapper(topology, np.arange(topology.n_atoms))(frames.xyz, frames.unitcell_vectors)
    return _by_run(whole - whole.mean(axis=1, keepdims=True), protocol, file)


def health(xyz: Floats, energies: PathLike, protocol: Protocol) -> Health:
    """`energies` has the version in its first line, and then time, total energy and temperature."""
    rows = _by_run(np.loadtxt(energies), protocol, energies)
    energy, temperature = rows[..., 1], rows[..., 2]
    frames = mdtraj.Trajectory(xyz.reshape(-1, *xyz.shape[2:]), None)
    omega = mdtraj.compute_dihedrals(frames, PEPTIDE_BONDS, periodic=False)
    is_cis = (np.abs(omega) < np.pi / 2).any(axis=1).reshape(xyz.shape[:2])
    return {
        "gromacs": Path(energies).read_text(encoding="utf-8").partition("\n")[0].split()[-1],
        "temperature": temperature.mean(axis=1).tolist(),
        "drift": (energy[:, -1] - energy[:, 0]).tolist(),
        "cis_frames": is_cis.sum(axis=1).tolist(),
    }


def summary(chains: Sequence[Health]) -> dict[str, float]:
    """The health of all the runs of these chains, in K and kJ/mol."""
    temperature, drift, cis_frames = (
        np.concatenate([chain[key] for chain in chains])
        for key in ("temperature", "drift", "cis_frames")
    )
    return {
        "mean_temperature": round(float(temperature.mean()), 2),
        "temperature_spread": round(float(temperature.std()), 2),
        "mean_drift": round(float(drift.mean()), 2),
        "largest_drift": round(float(np.abs(drift).max()), 2),
        "cis_frames": int(cis_frames.sum()),
    }


def check(chain: Health, target: float) -> None:
    """Warn if the energy is not conserved, the temperature is off, or a peptide bond is cis."""
    found = summary([chain])
    if found["largest_drift"] > MOST_DRIFT:
        warn(
            "other",
            f"The energy of a run changed by {found['largest_drift']:.0f} kJ/mol, so it is not "
            "conserved. Shorten `simulate.step`.",
        )
    # Each run draws its own energy, so the mean of a few runs is not yet the temperature.
    noise = 3 * found["temperature_spread"] / np.sqrt(len(chain["temperature"]))
    if abs(found["mean_temperature"] - target) > MOST_OFF * target + noise:
        warn(
            "other",
            f"A chain has a mean temperature of {found['mean_temperature']:.0f} K, and not "
            f"{target:g} K. Lengthen `simulate.equilibration`.",
        )
    if found["cis_frames"]:
        warn(
            "other",
            f"A peptide bond is cis in {found['cis_frames']:,} frames of a chain. The paper's "
            "alanine is trans, and these frames would form states of their own.",
        )
