"""A finished simulation in the compact form of resources/, with a record of how it was made."""

import hashlib
import json
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from hneg.arraytypes import Floats, Ints
from hneg.config.study import NOT_IN_WATER
from hneg.io import store
from hneg.io.atomic import PathLike, write_text
from hneg.io.coordinates.frames import read_structure, read_topology, write_frames
from hneg.io.coordinates.packs import read_pack, write_pack
from hneg.simulate import hairpin, trpzip2, water


def freeze(
    folder: Path,
    packs: Sequence[PathLike],
    topology_file: PathLike,
    settings: dict[str, Any],
    clustered: tuple[list[Ints], Floats] | None,
    chains: Sequence[water.Health] = (),
) -> None:
    """Write the coordinates, or, given `clustered`, the microstate trajectories and centres.

    `chains` tell how GROMACS's runs went, if it made them.
    """
    xyz = np.concatenate([read_pack(pack) for pack in packs])
    topology = read_topology(topology_file)
    write_frames(folder / "topology.pdb", xyz[0, 0], topology, settings["stand_in"] or "")
    if clustered is None:
        write_pack(folder / "heavy_atoms.npz", xyz)
    else:
        store.save_trajectories(folder / "microstates.npz", clustered[0])
        write_frames(folder / "centers.xtc", clustered[1], topology)
    if structure := settings["simulate"]["structure"]:  # its folder means nothing elsewhere
        settings = settings | {
            "simulate": settings["simulate"] | {"structure": Path(structure).name}
        }
    record: dict[str, Any] = {
        "settings": settings,
        "versions": {name: version(name) for name in ("openmm", "numpy", "mdtraj", "numba")},
        "sha256": {
            file.name: hashlib.sha256(file.read_bytes()).hexdigest()
            for file in sorted(folder.iterdir())
        },
    }
    if chains:
        used = {key: x for key, x in settings["simulate"].items() if key not in NOT_IN_WATER}
        record["settings"] = settings | {"simulate": used}
        record["versions"] = {"gromacs": ", ".join(sorted({each["gromacs"] for each in chains}))}
        record["checks"] = water.summary(chains)
    if settings["simulate"]["model"] == "hairpin":
        kinds = hairpin.register(xyz)
        record["shares"] = {kind: round(np.mean(kinds == kind), 4) for kind in np.unique(kinds)}
        record["folding_events"] = hairpin.folding_events(kinds)
    if settings["simulate"]["model"] == "trpzip2-implicit":
        cut = settings["simulate"]["per_job"]
        unbroken = [xyz[i : i + cut].reshape(-1, *xyz.shape[2:]) for i in range(0, len(xyz), cut)]
        record |= trpzip2.folding_record(unbroken, read_structure(topology_file))
    write_text(folder / "provenance.json", json.dumps(record, indent=2) + "\n")
