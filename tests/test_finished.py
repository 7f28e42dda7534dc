"""A finished run in Python, and applied to new frames."""

import shutil

import mdtraj
import numpy as np
import pandas as pd
import pytest

import hneg
from describing import saved, two_states
from hneg.cli import main
from hneg.microstates.classifier import load_classifier, save_classifier
from hneg.microstates.recipe import Recipe
from peptides import built, moving, peptide, turned
from releases import release


def test_a_loaded_run_is_what_lump_returns(reported):
    folder = reported[0] / "results" / "peptide"
    loaded = hneg.load(folder)
    fresh = hneg.lump(list(np.load(folder / "microstates.npz").values()), 1, states=3)
    assert np.array_equal(loaded.macrostates, fresh.macrostates)
    assert loaded.kinetics.passage_times == pytest.approx(fresh.kinetics.passage_times)
    assert loaded.populations == pytest.approx(pd.read_csv(folder / "states.csv")["population"])
    assert [x.kind for x in loaded.findings] == pd.read_csv(folder / "findings.csv")[
        "kind"
    ].tolist()
    assert loaded.selection["states"][0] == 1
    with pytest.raises(hneg.InputError, match=r"Did you mean .*peptide"):
        hneg.load(folder.parent)


@pytest.mark.parametrize(("version", "name"), [(1, "blocks"), (2, "peptide"), (3, "biased")])
def test_the_results_of_earlier_releases_load(version, name):
    folder = release(version) / "results" / name
    stored = pd.read_csv(folder / "states.csv")["population"]
    assert hneg.load(str(folder)).populations == pytest.approx(stored)


def test_a_model_gives_its_own_runs_their_states_again(reported, tmp_path, capsys):
    folder = shutil.copytree(reported[0] / "results" / "peptide", tmp_path / "copy")
    words = (
        folder,
        reported[0] / "md/run*/traj.xtc",
        "--skip",
        7,
        "--stride",
        2,
        "--out",
        tmp_path / "o",
    )
    assert main(["apply", *map(str, words)]) == 0
    new, old = (
        np.concatenate(list(np.load(x / "macrostate_trajectories.npz").values()))
        for x in (tmp_path / "o", folder)
    )
    assert np.array_equal(new[new >= 0], old[new >= 0])
    assert np.mean(new < 0) < 0.001
    assert f"{np.sum(new < 0)} of {len(old):,} frames" in capsys.readouterr().out
    assert main(["apply", *map(str, words[:2]), "--out", str(folder)]) == 1


def test_labels_that_a_model_does_not_know(tmp_path, capsys):
    folder = release(1) / "results" / "blocks"
    known = pd.read_csv(folder / "lumping.csv").iloc[-1]
    np.save(tmp_path / "new.npy", [known["microstate"]] * 3 + [9999])
    assert main(["apply", str(folder), str(tmp_path / "new.npy"), "--out", str(tmp_path)]) == 0
    assert np.load(tmp_path / "macrostate_trajectories.npz")["arr_0"].tolist() == [
        known["macrostate"]
    ] * 3 + [-1]
    assert "1 of 4 frames (25%) are unlike any" in capsys.readouterr().out


@pytest.mark.parametrize("features", ["torsions", "distances", "rmsd"])
def test_a_motion_that_was_never_seen_is_unlike_any_in_another_topology(tmp_path, features):
    rng, shape = np.random.default_rng(0), built(peptide(["ALA", "VAL", "ALA", "ASP", "ALA"]))
    shapes = [
        shape,
        turned(shape, "ALA3-N", "ALA3-CA", 70),
        turned(shape, "VAL2-CA", "VAL2-C", 150),
    ]
    recipe = Recipe(
        *saved(tmp_path, moving(rng, shapes, two_states(rng))), features, microstates=10
    )
    save_classifier(tmp_path / "c.npz", recipe, (made := recipe.make()).rule)
    new = moving(rng, shapes, path := rng.integers(0, 3, 900))
    ion = built([("NA", {"NA": np.zeros(3)})])
    new = mdtraj.Trajectory(np.zeros((900, 1, 3)), ion.topology).stack(new)
    files, topology = saved(tmp_path, new)
    _, rule = load_classifier(tmp_path / "c.npz", files, {"topology": topology})
    labels = rule.known_labels(rule.features.of(new.xyz))
    assert np.array_equal(labels < 0, path == 2)
    assert made.labels[0] in labels[path == 0]
    saved(tmp_path, new.atom_slice(np.arange(new.n_atoms - 5)))
    with pytest.raises(hneg.InputError, match=r"lacks .* of the model's atoms"):
        load_classifier(tmp_path / "c.npz", files, {})


def test_new_tables_may_have_their_columns_in_another_order(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"x": two_states(rng) + rng.normal(0, 0.1, 3000), "y": rng.random(3000)})
    table.to_csv(tmp_path / "old.csv", index=False)
    table.assign(y=table["y"] + 5 * (table.index < 10))[["y", "x"]].to_csv(
        tmp_path / "new.csv", index=False
    )
    recipe = Recipe(features=[tmp_path / "old.csv"], microstates=10)
    save_classifier(tmp_path / "c.npz", recipe, (made := recipe.make()).rule)
    new, rule = load_classifier(tmp_path / "c.npz", [tmp_path / "new.csv"], {})
    labels = new.labelled(rule, [np.arange(3000)], rule.known_labels)[0]
    assert labels.tolist() == [-1] * 10 + made.labels[10:].tolist()
