import mdtraj
import numpy as np
import pytest

from running import hneg, write_small_study

# Fixtures that run the workflow. `make test` has the runs of two, and `make test-all` the rest.
SLOW_RUNS = {"study", "finished", "simulated"}
SHARED_RUNS = {"reported", "original", *SLOW_RUNS}
REPORTED = """
systems:
  peptide:
    trajectories: md/run*/traj.xtc
    topology: md/top.pdb
    reference: md/top.pdb
    observables: {height: md/run*/height.npy}
    skip: 7
    stride: 2
    timestep: 2 ns
    lag: 1
    states: 3
    target: 1
    bootstrap: 4
    grid: {cutoffs: [0.9], levels: [4]}
"""


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a run of the workflow go to the same core."""
    for item in items:
        if shared := SHARED_RUNS & set(item.fixturenames):
            item.add_marker(pytest.mark.xdist_group(min(shared)))
        if SLOW_RUNS & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """The folder of a small run that uses the report's keys, and what `hneg run` printed."""
    folder = tmp_path_factory.mktemp("reported") / "my run"
    write_small_study(folder)
    for file in folder.glob("md/run*/traj.xtc"):
        frames = mdtraj.load(file, top=folder / "md" / "top.pdb")
        np.save(file.with_name("height.npy"), frames.xyz[:, 0, 2])
    (folder / "my.yaml").write_text(REPORTED)
    return folder, hneg(folder, "run", "--cores", 2, "--configfile", "my.yaml")
