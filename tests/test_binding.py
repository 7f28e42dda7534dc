"""A ligand's site, its rates and its free energy, against what is counted directly."""

import mdtraj
import numpy as np
import pandas as pd
import pytest

import ligands
import running
from hneg import InputError, LumpingWarning
from hneg.binding.measure import mean_volume
from hneg.binding.rates import Conditions, binding_table, concentration, exchange
from hneg.binding.sites import Complex, Site, roles_of
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.microstates.streaming import Source
from running import TINY_GRID, example


def test_one_molecule_in_a_cubic_nanometre():
    assert concentration(1, 1.0) == pytest.approx(1.66054, 1e-5)


@pytest.mark.slow
def test_three_copies_and_a_crystal_with_other_names(tmp_path):
    frames, taken = ligands.diffusing(np.random.default_rng(0), 4, 3, 12_000)
    frames.save(tmp_path / "md.xtc")
    frames[0].save(tmp_path / "top.pdb")
    crystal = frames[int(taken.argmax())]
    nearest = mdtraj.compute_contacts(crystal, [[4, 6], [4, 7], [4, 8]])[0].argmin()
    crystal = crystal.atom_slice(crystal.topology.select(f"resid 0 to 5 or resid {6 + nearest}"))
    ligand = crystal.topology.residue(6)
    ligand.name, ligand.atom(0).name = "BEN", "C7"
    crystal.save(tmp_path / "crystal.pdb")
    (tmp_path / "my.yaml").write_text(example("yaml", "partner") + "    bootstrap: 0\n" + TINY_GRID)
    output = " ".join(running.hneg(tmp_path, "run", "--configfile", "my.yaml").split())

    folder = tmp_path / "results" / "complex"
    table = pd.read_csv(folder / "binding.csv")
    assert list(table)[:7] == ["quantity", "value", "low", "high", "unit", "events", "quotable"]
    assert table["unit"].tolist() == ["1/(M s)", "1/s", "kJ/mol"]
    assert table["value"].tolist() == pytest.approx(ligands.counted(taken, 4, 3), rel=0.1)
    assert table["value"].between(table["low"], table["high"]).all()
    assert table["events"][0] == pytest.approx(np.sum(np.diff(1 * taken) > 0), rel=0.15)
    names = pd.read_csv(folder / "sites.csv")["name"].tolist()
    assert names.pop(1) == "bound at VAL3 and ASP5, in the pose of the reference"
    assert set(names) == {"unbound"}
    assert "bound in state 1 (" in output
    assert "because that is the pose of the reference" in output
    assert (
        "3 copies of the partner, which is 77.8 mM" in (folder.parent / "report.html").read_text()
    )
    assert "LIG" in (folder / "structures" / "ensemble_1.pdb").read_text()


def table_of(dtrajs, roles):
    microstates = Microstates.from_labels(dtrajs)
    found = exchange(count_transitions(microstates, 1), microstates.names, microstates, roles)
    return binding_table(found, Conditions(0.1, 1000.0, np.nan)).set_index("quantity")


def test_a_ligand_that_never_leaves_has_only_bounds():
    waits = np.random.default_rng(0).geometric(0.01, 60)
    table = table_of(
        [np.arange(600) >= wait for wait in waits] * np.ones((60, 1), int), ["unbound", "bound"]
    )
    assert table["value"]["k_on"] == pytest.approx(1e10 / waits.mean(), rel=0.05)
    assert table["value"][1:].isna().all()
    assert table.loc["k_off", ["low", "events"]].tolist() == [0, 0]
    assert table["high"]["k_off"] == pytest.approx(3.69e9 / np.sum(600 - waits), rel=0.01)
    assert table.loc["delta_g", ["low", "unit"]].tolist() == [-np.inf, "kT"]
    assert table["high"]["delta_g"] == pytest.approx(
        np.log(table["high"]["k_off"] / table["low"]["k_on"])
    )


def test_a_ligand_that_never_binds_has_a_bound_on_its_rate():
    table = table_of([np.zeros(1000, int)], ["unbound"])
    assert table["value"].isna().all()
    assert table["high"]["k_on"] == pytest.approx(3.69e7, rel=0.01)


def test_which_states_count_as_bound():
    sites = [Site([], 2.0), Site(["ASP5"], 0.1), Site(["PHE2"], 0.9), Site(["ASP5"], 0.15)]
    assert roles_of(sites, None) == (["unbound", "bound", "elsewhere", "bound"], "pose")
    assert roles_of(sites, [2]) == (["unbound", "elsewhere", "bound", "elsewhere"], "given")
    assert roles_of([Site(x.residues) for x in sites], None)[0] == ["unbound"] + ["bound"] * 3
    with pytest.warns(LumpingWarning, match="nearest is 0.90 nm"):
        assert roles_of(sites[::2], None) == (["unbound", "bound"], "sites")
    with pytest.raises(InputError, match="the last is 3"):
        roles_of(sites, [4])


def test_unequal_boxes_give_no_concentration_and_a_turned_ligand_is_no_pose(tmp_path):
    for side in (3, 4):
        frames, taken = ligands.diffusing(np.random.default_rng(0), side, 1, 2000)
        frames.save(tmp_path / f"{side}.xtc")
    frames[0].save(tmp_path / "top.pdb")
    source = Source(sorted(tmp_path.glob("*.xtc")), tmp_path / "top.pdb")
    with pytest.warns(LumpingWarning, match="from 27 to 64 nm³"):
        assert np.isnan(mean_volume(source, source.timeline))
    bound = frames[int(taken.argmax())]
    turned = bound.xyz[:, [*range(bound.n_atoms - 2), -1, -2]]
    pose = Complex(source.molecule("resname LIG")).pose(bound)
    assert pose(np.vstack([bound.xyz + 1, turned])) == pytest.approx([0, 0.14], abs=0.02)
