from dataclasses import replace

import mdtraj
import numpy as np
import openmm
import pytest

from hneg import InputError, LumpingWarning
from hneg.io.coordinates.packs import read_pack
from hneg.simulate import alanine, dynamics, engines, explicit, hairpin
from hneg.simulate.models import MODELS
from running import ALANINE, DATA, needs_data, preset


def chirality(frames):
    atoms = [frames.topology.select(f"resname ALA and name {x}")[0] for x in ("CA", "N", "C", "CB")]
    return np.degrees(mdtraj.compute_dihedrals(frames, [atoms], periodic=False))


def test_alanine_is_the_l_isomer_throughout():
    prepared = alanine.implicit(preset("alanine-implicit.yaml", "alanine"))
    built = mdtraj.Trajectory(prepared.starts[:, prepared.saved], prepared.topology)
    assert np.degrees(mdtraj.compute_phi(built)[1]) == pytest.approx(-140, abs=0.1)
    shipped = read_pack(ALANINE / "heavy_atoms.npz").reshape(-1, 10, 3)
    assert chirality(built) > 25
    assert chirality(mdtraj.Trajectory(shipped, prepared.topology)).min() > 0


def test_the_extended_hairpin_is_unfolded():
    prepared = hairpin.coarse_grained(preset("hairpin.yaml", "hairpin"))
    assert hairpin.register(prepared.starts).tolist() == ["unfolded"]
    kinds = np.array([["unfolded", "partial", "folded", "partial", "folded", "unfolded", "folded"]])
    assert hairpin.folding_events(kinds) == 2


@needs_data
def test_the_nmr_models_are_folded():
    models = mdtraj.load(DATA / "trpzip2-nmr" / "1le1.pdb")
    assert set(hairpin.register(models.xyz[:, models.topology.select("name CA")])) == {"folded"}


@pytest.mark.parametrize("ensemble", ["NVT", "NVE"])
def test_an_interrupted_job_resumes_exactly(tmp_path, monkeypatch, ensemble):
    changes = {
        "trajectories": 2,
        "frames": 10,
        "equilibration": 1,
        "gap": 0.25,
        "ensemble": ensemble,
    }
    protocol = preset("alanine-implicit.yaml", "alanine", checkpoint_seconds=0, **changes)
    prepared, original, calls = alanine.implicit(protocol), engines.positions_of, []
    whole = dynamics.run_job(prepared, protocol, 0, tmp_path / "whole.npz")

    def interrupted(context):
        calls.append(None)
        if len(calls) == 14:
            raise KeyboardInterrupt
        return original(context)

    monkeypatch.setattr(engines, "positions_of", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dynamics.run_job(prepared, protocol, 0, tmp_path / "part.npz")
    moved = replace(protocol, checkpoint_seconds=60, structure="moved, it's here.pdb")
    assert np.array_equal(dynamics.run_job(prepared, moved, 0, tmp_path / "part.npz"), whole)
    assert len(calls) == 21  # only the frame that was under way is repeated
    with pytest.warns(LumpingWarning, match="from other settings"):
        other = dynamics.run_job(prepared, replace(protocol, seed=1), 0, tmp_path / "part.npz")
    assert not np.array_equal(other, whole)


def test_a_blown_up_run_is_an_error(tmp_path):
    protocol = preset("hairpin.yaml", "hairpin", step=0.5, equilibration=0, frames=50)
    with pytest.raises(InputError, match="blew up"):
        dynamics.run_job(hairpin.coarse_grained(protocol), protocol, 0, tmp_path / "c.npz")


@pytest.mark.parametrize(
    ("name", "atoms"), [("alanine", 10), pytest.param("trpzip2", 116, marks=needs_data)]
)
@pytest.mark.slow
def test_the_all_atom_protocols_for_a_moment(tmp_path, name, atoms):
    short = {
        "equilibration": 0.1,
        "start_equilibration": 0.1,
        "start_interval": 0.1,
        "interval": 0.1,
    }
    if name == "trpzip2":
        explicit.download((DATA / "trpzip2-nmr" / "1le1.pdb").as_uri(), tmp_path / "1LE1.pdb")
        short |= {"structure": str(tmp_path / "1LE1.pdb"), "box": 3.4}
    protocol = preset("all-atom.yaml", name, starts=2, frames=10, trajectories=2, **short)
    prepared = MODELS[protocol.model](protocol)
    assert prepared.system.usesPeriodicBoundaryConditions()
    assert not np.allclose(*prepared.starts)
    xyz = dynamics.run_job(prepared, protocol, 1, tmp_path / "c.npz")
    assert xyz.shape == (1, 10, atoms, 3)
    bonds = [(a.index, b.index) for a, b in prepared.topology.bonds]
    lengths = mdtraj.compute_distances(mdtraj.Trajectory(xyz[0], None), bonds, periodic=False)
    assert 0.1 < lengths.min() < lengths.max() < 0.2


def test_a_failed_download_names_the_remedy(tmp_path):
    with pytest.raises(InputError, match=r"simulate\.structure"):
        explicit.download((tmp_path / "missing.pdb").as_uri(), tmp_path / "1LE1.pdb")


def test_a_job_that_asks_for_a_gpu_never_runs_without_one():
    for platform in ("CPU", "lanes"):
        with pytest.raises(InputError, match="gpus is 1"):
            engines.require_gpu(platform)
    names = {
        openmm.Platform.getPlatform(i).getName() for i in range(openmm.Platform.getNumPlatforms())
    }
    if names <= {"Reference", "CPU"}:
        with pytest.raises(InputError, match="would run on the platform CPU"):
            engines.require_gpu("fastest")


def test_openmm_keeps_to_its_threads(monkeypatch):
    monkeypatch.setenv("OPENMM_CPU_THREADS", "")  # so that it is put back
    system = alanine.implicit(preset("alanine-implicit.yaml", "alanine")).system
    for threads in (3, 1):
        engines.limit_threads(threads)
        context = engines.context_for(system, openmm.VerletIntegrator(0.001), "CPU")
        assert context.getPlatform().getPropertyValue(context, "Threads") == str(threads)


def test_a_checkpoint_from_other_hardware_is_carried_on():
    protocol = preset("alanine-implicit.yaml", "alanine")
    prepared = alanine.implicit(protocol)
    there = engines.engine_for(prepared.system, protocol, 1)
    there.start(prepared.starts, 2)
    there.step(100)
    here = engines.engine_for(prepared.system, replace(protocol, platform="CPU"), 1)
    here.restore(there.checkpoint())
    assert here.positions() == pytest.approx(there.positions())


def test_an_unreadable_checkpoint_costs_time_but_not_the_job(tmp_path):
    protocol = preset("alanine-implicit.yaml", "alanine", trajectories=1, frames=3, equilibration=0)
    prepared, path = alanine.implicit(protocol), tmp_path / "c.npz"
    expected = dynamics.run_job(prepared, replace(protocol, checkpoint_seconds=0), 0, path)
    np.savez(path, **dict(np.load(path)) | {"state": np.zeros(9, np.uint8)})
    with pytest.warns(LumpingWarning, match="starts anew"):
        again = dynamics.run_job(prepared, replace(protocol, checkpoint_seconds=0), 0, path)
    assert np.array_equal(again, expected)
