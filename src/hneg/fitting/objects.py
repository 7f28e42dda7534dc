"""Python's objects as files, so that `hneg.fit` reads and checks them as the workflow would."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import mdtraj
import numpy as np
import pandas as pd
from scipy import sparse

from hneg.errors import InputError

OF_ATOMS = ("trajectories", "topology", "centers", "reference")
OF_NUMBERS = ("features", "assignments", "counts", "limits", "observables", "weights", "bias")
ONE_FILE = (str, os.PathLike, np.ndarray, pd.DataFrame, pd.Series, mdtraj.Trajectory)


def _is_path(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(map(_is_path, value.values()))
    if isinstance(value, list | tuple):
        return all(map(_is_path, value))
    return isinstance(value, str | os.PathLike)


def holds_objects(keys: Mapping[str, Any]) -> bool:
    return not all(_is_path(keys[key]) for key in (*OF_ATOMS, *OF_NUMBERS) if key in keys)


def _write_atoms(key: str, value: Any, stem: Path) -> Path:
    if key == "topology" and isinstance(value, mdtraj.Topology):
        value = mdtraj.Trajectory(np.zeros((1, value.n_atoms, 3)), value)
    if not isinstance(value, mdtraj.Trajectory) or value.topology is None or not len(value):
        raise InputError(
            f"{key}: Give paths, or MDTraj trajectories with frames and a topology, and not this "
            f"{type(value).__name__}. Arrays of numbers go under `features`."
        )
    # TRR keeps every digit and is quick. HDF5 keeps every name and bond.
    path = stem.with_suffix(".trr" if key == "trajectories" else ".h5")
    (value[0] if key == "topology" else value).save(str(path))
    return path


def _write_numbers(key: str, value: Any, stem: Path) -> Path:
    if sparse.issparse(value):
        sparse.save_npz(path := stem.with_suffix(".npz"), sparse.csr_array(value))
    elif isinstance(value, pd.DataFrame):
        has_time = value.index.name is not None  # a named index is a column like any other
        value.to_csv(path := stem.with_suffix(".csv"), index=has_time)
    else:
        try:
            array = np.asarray(value)
        except ValueError:
            raise InputError(f"{key}: The rows differ in length. Give each as an array.") from None
        if array.dtype.kind not in "iuf" or array.ndim == 0 or np.ma.is_masked(value):
            raise InputError(f"{key}: Give paths, or a plain array of numbers for each run.")
        if key == "limits":  # which are read from text alone
            np.savetxt(path := stem.with_suffix(".txt"), array, "%.17g")
        else:
            np.save(path := stem.with_suffix(".npy"), array)
    return path


def _written(key: str, value: Any, stem: Path) -> Any:
    if _is_path(value):
        return value
    if isinstance(value, Mapping):
        return {
            name: _written(key, each, stem.with_name(f"{stem.name}_{number}"))
            for number, (name, each) in enumerate(value.items())
        }
    if isinstance(value, list | tuple) and all(isinstance(each, ONE_FILE) for each in value):
        return [
            _written(key, each, stem.with_name(f"{stem.name}_{number}"))
            for number, each in enumerate(value)
        ]
    write = _write_atoms if key in OF_ATOMS else _write_numbers
    return str(write(key, value, stem))


def as_files(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The same keys, with each object replaced by the path of its copy in this folder."""
    keys = dict(keys)
    runs = keys.get("trajectories")
    runs = runs if isinstance(runs, list | tuple) else [runs]
    if loaded := [run for run in runs if isinstance(run, mdtraj.Trajectory) and run.topology]:
        keys.setdefault("topology", loaded[0].topology)
        names = [[str(atom) for atom in run.topology.atoms] for run in loaded]
        if differs := [number for number, own in enumerate(names) if own != names[0]]:
            raise InputError(f"trajectories: Run {differs[0]} has other atoms than the first.")
    for key in (*OF_ATOMS, *OF_NUMBERS):
        if key in keys:
            keys[key] = _written(key, keys[key], folder / key)
    return keys
