"""The `lanes` platform against OpenMM."""

from dataclasses import replace

import mdtraj
import numpy as np
import openmm
import pytest
from openmm import app, unit

from hneg import InputError
from hneg.compiled.lanes import SINGLE_WIDTH
from hneg.simulate import alanine, dynamics, trpzip2
from hneg.simulate.engines import context_for
from hneg.simulate.kernel.engine import GAS_CONSTANT, LanesEngine
from hneg.simulate.protocol import CHAINS_ON_LANES
from running import DATA, needs_data, preset

PROTOCOL = preset("alanine-implicit.yaml", "alanine", platform="lanes")
NMR = DATA / "trpzip2-nmr" / "1le1.pdb"


def force_errors(system, engine):
    """For each chain, the r.m.s. error of the forces over the r.m.s. force of OpenMM."""
    context, errors = context_for(system, openmm.VerletIntegrator(0.001), "Reference"), []
    for positions, forces in zip(engine.positions(), engine.forces(), strict=True):
        context.setPositions(positions)
        exact = context.getState(getForces=True).getForces(asNumpy=True)
        exact = exact.value_in_unit_system(unit.md_unit_system)
        errors.append(np.linalg.norm(forces - exact) / np.linalg.norm(exact))
    return np.array(errors)


def started(system, starts, protocol, steps):
    engine = LanesEngine(system, protocol, 1)
    engine.start(starts[np.arange(SINGLE_WIDTH) % len(starts)], 2)
    engine.step(steps)
    return engine


def test_a_job_fills_the_lanes():
    assert CHAINS_ON_LANES == SINGLE_WIDTH


@pytest.fixture(scope="module")
def dipeptide():
    return alanine.implicit(PROTOCOL)


def test_alanines_forces(dipeptide):
    engine = started(dipeptide.system, dipeptide.starts, PROTOCOL, 5000)
    assert force_errors(dipeptide.system, engine).max() < 1e-4


@needs_data
@pytest.mark.slow
def test_trpzip2s_forces_folded_and_unfolded():
    protocol = preset(
        "regenerate.yaml", "trpzip2", structure=NMR, starts=4, start_equilibration=0.1
    )
    prepared = trpzip2.implicit(protocol)
    hot = replace(protocol, temperature=1200, friction=1, step=0.002)
    whole = mdtraj.load_frame(NMR, 0)
    for settings, steps, folded in ((protocol, 200, True), (hot, 6000, False)):
        engine = started(prepared.system, prepared.starts, settings, steps)
        frames = mdtraj.Trajectory(engine.positions(), whole.topology)
        rmsd = mdtraj.rmsd(frames, whole, atom_indices=whole.topology.select("name CA"))
        assert rmsd.max() < trpzip2.FOLDED if folded else np.median(rmsd) > trpzip2.UNFOLDED
        assert force_errors(prepared.system, engine).max() < 1e-4


@needs_data
@pytest.mark.parametrize("platform", ["lanes", "CPU"])
def test_the_trpzip2_preset_runs_on_openmm_too(tmp_path, platform):
    short = {"starts": 2, "start_equilibration": 0.04, "equilibration": 0.04, "interval": 0.04}
    protocol = preset("regenerate.yaml", "trpzip2", structure=NMR, platform=platform, **short)
    protocol = replace(protocol, trajectories=3, per_job=2, frames=2)
    xyz = dynamics.run_job(trpzip2.implicit(protocol), protocol, 0, tmp_path / "c.npz")
    assert xyz.shape == (3 if platform == "lanes" else 2, 2, 116, 3)


def test_temperature_and_constraints(dipeptide):
    system = dipeptide.system
    engine = started(system, dipeptide.starts, PROTOCOL, 2000)
    masses = [system.getParticleMass(i) / unit.amu for i in range(system.getNumParticles())]
    rigid = [system.getConstraintParameters(i) for i in range(system.getNumConstraints())]
    freedoms, energies = 3 * len(masses) - len(rigid) - 3, []
    for _ in range(300):
        engine.step(100)
        energies.append(np.sum(engine.velocities() ** 2, axis=2) @ masses)
    assert np.mean(energies) / freedoms / GAS_CONSTANT == pytest.approx(400, rel=0.02)
    x = engine.positions()
    for i, j, length in rigid:
        distances = np.linalg.norm(x[:, i] - x[:, j], axis=1)
        assert distances == pytest.approx(length / unit.nanometer, rel=1e-4)


def basin_shares(xyz, topology):
    """The shares of C5, PII, αP and αR among the frames with φ < 0. The rest are too rare."""
    frames = mdtraj.Trajectory(xyz.reshape(-1, 10, 3), topology)
    phi, psi = (np.degrees(f(frames)[1][:, 0]) for f in (mdtraj.compute_phi, mdtraj.compute_psi))
    basin = (phi > -105) + 2 * ((psi > -125) & (psi < 40))
    return np.bincount(basin[phi < 0]) / np.sum(phi < 0)


@pytest.mark.slow
def test_alanines_basins_hold_what_they_do_with_openmm(dipeptide, tmp_path):
    protocol = replace(
        PROTOCOL, trajectories=16, per_job=1, frames=1000, interval=0.5, equilibration=20
    )
    ours = basin_shares(
        dynamics.run_job(dipeptide, protocol, 0, tmp_path / "c.npz"), dipeptide.topology
    )
    with_openmm = [0.504, 0.298, 0.075, 0.123]  # in the 19.5 ns of config/alanine-implicit.yaml
    # The 8 ns hold some 300 passages in ψ, which leaves a standard error of about 0.015.
    assert ours == pytest.approx(with_openmm, abs=0.04)


def test_an_interrupted_job_resumes_exactly(dipeptide, tmp_path, monkeypatch):
    protocol = replace(
        PROTOCOL,
        trajectories=5,
        per_job=2,
        frames=10,
        equilibration=1,
        gap=0.25,
        checkpoint_seconds=0,
    )
    whole, calls = dynamics.run_job(dipeptide, protocol, 0, tmp_path / "whole.npz"), []
    assert len(np.unique(whole[:, 0, 0, 0])) == 5  # the chains are independent
    original = LanesEngine.positions

    def interrupted(engine):
        calls.append(None)
        if len(calls) == 14:
            raise KeyboardInterrupt
        return original(engine)

    monkeypatch.setattr(LanesEngine, "positions", interrupted)
    with pytest.raises(KeyboardInterrupt):
        dynamics.run_job(dipeptide, protocol, 0, tmp_path / "part.npz")
    assert np.array_equal(dynamics.run_job(dipeptide, protocol, 0, tmp_path / "part.npz"), whole)
    assert len(calls) == 21


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        (["amber96.xml"], {}, "exactly one NonbondedForce and one GBSAOBCForce"),
        (["amber96.xml", "implicit/gbn2.xml"], {}, "CustomGBForce"),
        (["amber96.xml", "amber96_obc.xml"], {"nonbondedMethod": app.CutoffNonPeriodic}, "cutoffs"),
        (["amber96.xml", "amber96_obc.xml"], {"constraints": app.AllBonds}, "chains or rings"),
    ],
)
def test_what_the_kernel_lacks_is_refused(files, options, message):
    system = app.ForceField(*files).createSystem(alanine.molecule()[0], **options)
    with pytest.raises(InputError, match=f"`lanes` does not implement.*{message}"):
        LanesEngine(system, PROTOCOL, 1)


def test_constant_energy_is_refused(dipeptide):
    with pytest.raises(InputError, match="the NVE ensemble"):
        LanesEngine(dipeptide.system, replace(PROTOCOL, ensemble="NVE"), 1)


def test_folding_events_are_passages_between_the_two_forms():
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for _ in range(2):
        topology.add_atom("CA", mdtraj.element.carbon, topology.add_residue("ALA", chain))

    def run(*rmsds):
        return np.array([[[0, 0, 0], [0.5 + 2 * rmsd, 0.01, 0]] for rmsd in rmsds])

    chains = [run(0.1, 0.3, 0.1, 0.5, 0.3, 0.5), run(0.1, 0.5, 0.1, 0.5)]
    record = trpzip2.folding_record(chains, mdtraj.Trajectory(run(0), topology))
    assert (record["unfolding_events"], record["folding_events"]) == (3, 1)
    assert record["shares"] == {"folded": 0.4, "unfolded": 0.4}
