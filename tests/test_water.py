"""Alanine in water: the rules with the real GROMACS, and the checks of its runs."""

import json
import os
import shutil
import signal
import subprocess
import time
from dataclasses import replace

import mdtraj
import numpy as np
import pytest

from hneg import InputError, LumpingWarning
from hneg.config.study import load
from hneg.io.coordinates.packs import read_pack
from hneg.simulate import gromacs, water
from running import ALANINE, IN_WATER, alanine, dry_run, hneg, needs_gromacs, preset, run

PROTOCOL = preset("regenerate.yaml", "alanine")


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("water") / "my run"
    folder.mkdir()
    (folder / "my.yaml").write_text(IN_WATER)
    hneg(folder, "run", "--cores", 2, "--configfile", "my.yaml", "--", "freeze")
    return folder


@needs_gromacs
def test_the_rules_give_whole_molecules_in_431_waters(simulated):
    frozen = simulated / "results" / "alanine" / "frozen"
    xyz, topology = read_pack(frozen / "heavy_atoms.npz"), alanine().topology
    assert xyz.shape == (3, 3, 10, 3)
    bonds = [(a.index, b.index) for a, b in topology.bonds]
    lengths = mdtraj.compute_distances(mdtraj.Trajectory(np.concatenate(xyz), topology), bonds)
    assert 0.11 < lengths.min() < lengths.max() < 0.17
    (start,) = simulated.glob("results/alanine/simulation/gromacs_*/box/start.gro")
    assert mdtraj.load(start).n_residues == 3 + 431
    checks = json.loads((frozen / "provenance.json").read_text())["checks"]
    assert 0 < checks["largest_drift"] < 10
    assert 330 < checks["mean_temperature"] < 430


@needs_gromacs
def test_a_finished_simulation_is_not_repeated_and_other_settings_spare_it(simulated):
    words = "--configfile", "my.yaml", "other.yaml", "--", "freeze"
    (simulated / "other.yaml").write_text("systems: {alanine: {simulate: {minutes: 5}}}")
    assert "gromacs_chain" not in dry_run(simulated, *words)
    (simulated / "other.yaml").write_text("systems: {alanine: {simulate: {temperature: 350}}}")
    assert dry_run(simulated, *words)["gromacs_chain"] == 2
    assert gromacs.chain_path(PROTOCOL, 0) != gromacs.chain_path(replace(PROTOCOL, seed=1), 0)


@needs_gromacs
def test_a_killed_chain_goes_on_from_its_last_run_and_ends_the_same(simulated, tmp_path):
    (whole,) = simulated.glob("results/alanine/simulation/gromacs_*/chain_0/2_runs.xtc")
    settings = gromacs.chain_arguments(preset(simulated / "my.yaml", "alanine"), 0)
    words = ["bash", gromacs.FOLDER / "chain.sh", "log", whole.parents[1] / "box", "chain", 2]
    words = [str(word) for word in [*words, *settings]]
    job = subprocess.Popen(words, cwd=tmp_path, start_new_session=True)
    while job.poll() is None and not (tmp_path / "chain/checkpoint/1.gro").exists():
        time.sleep(0.005)
    os.killpg(job.pid, signal.SIGKILL)
    job.wait()
    assert not (tmp_path / "chain" / whole.name).exists()
    run(words, tmp_path)
    assert (tmp_path / "log").read_text().count("starting mdrun") == 1
    assert (tmp_path / "chain" / whole.name).read_bytes() == whole.read_bytes()


@pytest.mark.slow
def test_a_missing_gmx_says_how_to_install_it(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    for program in ("bash", "dirname", "tee", "which"):
        (tmp_path / "bin" / program).symlink_to(shutil.which(program))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    (tmp_path / "my.yaml").write_text(IN_WATER)
    printed = hneg(tmp_path, "run", "--configfile", "my.yaml", "--", "freeze", ok=False)
    assert "conda install -c conda-forge gromacs" in " ".join(printed.split())


def test_the_shipped_runs_passed_their_checks():
    checks = json.loads((ALANINE / "provenance.json").read_text())["checks"]
    assert checks["largest_drift"] < water.MOST_DRIFT
    assert checks["mean_temperature"] == pytest.approx(400, rel=water.MOST_OFF)
    omega = mdtraj.compute_dihedrals(alanine(975), water.PEPTIDE_BONDS)
    assert checks["cis_frames"] == np.sum(np.cos(omega) > 0) == 0


def test_a_key_that_gromacs_would_ignore_is_refused(tmp_path):
    (tmp_path / "my.yaml").write_text(IN_WATER.replace("seed: 1", "seed: 1, friction: 5"))
    with pytest.raises(InputError, match=r"simulate\.friction does not apply to alanine-water"):
        load([tmp_path / "my.yaml"])


def check(folder, xyz, kelvin=400, drift=0):
    """Check ten runs with the noise of real ones."""
    rng, times = np.random.default_rng(0), np.tile(np.linspace(0, 20, 201), 10)
    energy = -11_000 + drift * times / 20 + rng.normal(0, 1, len(times))
    temperature = np.repeat(rng.normal(kelvin, 5, 10), 201)
    np.savetxt(folder / "e.xvg", np.c_[times, energy, temperature], header="GROMACS version: 1")
    water.check(water.health(xyz.reshape(10, 200, 10, 3), folder / "e.xvg", PROTOCOL), 400)


@pytest.mark.filterwarnings("error::hneg.errors.LumpingWarning")
def test_each_check_of_a_chain_can_fail_and_is_otherwise_quiet(tmp_path):
    xyz = alanine(10).xyz
    check(tmp_path, xyz)
    with pytest.warns(LumpingWarning, match="not conserved"):
        check(tmp_path, xyz, drift=50)
    with pytest.warns(LumpingWarning, match="mean temperature of 37. K"):
        check(tmp_path, xyz, kelvin=375)
    xyz[7, [0, 2]] = xyz[7, [2, 0]]  # the acetyl's methyl takes the place of its oxygen
    with pytest.warns(LumpingWarning, match="cis in 1 frames"):
        check(tmp_path, xyz)
