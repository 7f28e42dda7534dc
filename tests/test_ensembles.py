"""The frames of each state that a run hands to the user, and the PyMOL script that opens them."""

import json
import os
import shutil
from pathlib import Path

import mdtraj
import numpy as np
import pandas as pd
import pytest

from hneg.figures.palette import rgb
from running import run

PYMOL = shutil.which("pymol")
LOOK = """
import json
from pymol import cmd

found = {}
for name in cmd.get_object_list():
    shown = cmd.get_model(name + " and visible").atom
    colour = cmd.get_color_tuple(cmd.get_object_color_index(name))
    found[name] = cmd.count_states(name), len(shown), colour
print("FOUND", json.dumps(found))
"""


@pytest.fixture(scope="module")
def data(reported):
    """The folder of results, each file's frames, and the state of each of those frames."""
    folder = reported[0]
    results = folder / "results" / "peptide"
    files = [f"md/run{number}/traj.xtc" for number in range(3)]
    frames = {file: mdtraj.load(folder / file, top=folder / "md" / "top.pdb") for file in files}
    states = {file: np.full(len(frames[file]), -2) for file in files}
    for file, path in zip(
        files, np.load(results / "macrostate_trajectories.npz").values(), strict=True
    ):
        states[file][7::2] = path
    return results, frames, states


@pytest.mark.parametrize("name", ["structures/samples.csv", "restarts.csv"])
def test_listed_frames_are_in_their_state(data, name):
    results, _, states = data
    rows = pd.read_csv(results / name)
    assert list(rows)[:4] == ["macrostate", "trajectory", "file", "frame"]
    assert [states[x.file][x.frame] for x in rows.itertuples()] == rows["macrostate"].tolist()
    assert [list(states)[number] for number in rows["trajectory"]] == rows["file"].tolist()


def test_an_ensemble_holds_the_listed_frames_in_order_and_aligned(data):
    results, frames, _ = data
    samples = pd.read_csv(results / "structures" / "samples.csv")
    assert samples["macrostate"].tolist() == np.repeat([0, 1, 2], 20).tolist()
    for state, rows in samples.groupby("macrostate"):
        ensemble = mdtraj.load(results / "structures" / f"ensemble_{state}.pdb")
        in_place = np.sqrt(3 * np.mean((ensemble.xyz - ensemble.xyz[0]) ** 2))
        assert in_place < 2 * np.sqrt(np.mean(mdtraj.rmsd(ensemble[:], ensemble[0]) ** 2))
        for model, row in zip(ensemble, rows.itertuples(), strict=True):
            assert mdtraj.rmsd(model, frames[row.file][row.frame])[0] < 1e-3


def test_the_means_are_those_of_the_states_frames(data):
    results, frames, states = data
    joined, path = mdtraj.join(frames.values()), np.concatenate(list(states.values()))
    table = pd.read_csv(results / "descriptors.csv")
    true = {
        "observable": joined.xyz[:, 0, 2].copy(),
        "radius_of_gyration": mdtraj.compute_rg(joined),
    }
    true["rmsd"] = mdtraj.rmsd(joined, joined[0])
    for kind, values in true.items():
        means = [values[path == state].mean() for state in range(3)]
        assert table["value"][table["kind"] == kind].tolist() == pytest.approx(means, abs=2e-4)


@pytest.mark.skipif(not PYMOL, reason="PyMOL is not installed; see `make viewers`")
@pytest.mark.slow
def test_pymol_opens_every_ensemble_in_its_colour(data, tmp_path):
    (tmp_path / "look.py").write_text(LOOK)
    # Debian's launcher takes the first python3 on the path, which must not be ours.
    env = os.environ | {"PATH": f"{Path(PYMOL).parent}{os.pathsep}{os.defpath}"}
    words = [PYMOL, "-cq", data[0] / "structures" / "ensembles.pml", "look.py"]
    output = run(words, tmp_path, env=env)
    assert "error" not in output.lower()
    found = json.loads(output.partition("FOUND")[2].splitlines()[0])
    assert list(found) == ["ensemble_0", "ensemble_1", "ensemble_2"]
    for state, (models, atoms, colour) in enumerate(found.values()):
        assert (models, atoms) == (20, 10)
        assert colour == pytest.approx(rgb(state), abs=1e-3)
