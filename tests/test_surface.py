"""The free-energy surface, and the user's reference and observables."""

import mdtraj
import numpy as np
import pytest

from describing import apart, described, saved, two_states
from hneg import InputError, LumpingWarning
from hneg.io.tabular.observables import ObservableFiles
from hneg.io.time.origins import Origins
from hneg.microstates.recipe import Recipe
from toys import hinged, topology_of

RNG = np.random.default_rng(0)
PATHS = [two_states(RNG, 900), two_states(RNG, 600)]
RUNS = [hinged(RNG, path) for path in PATHS]
PATH, FRAMES = np.concatenate(PATHS), mdtraj.join(RUNS)
VALUES = [path + RNG.normal(3, 0.1, len(path)) for path in PATHS]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return saved(tmp_path_factory.mktemp("hinge"), *RUNS)


def rows(table, item):
    return table[table["item"] == item]


def test_the_surface_weighs_by_the_model_and_not_by_the_frames(files):
    populations = np.array([0.05, 0.95])
    assert np.mean(PATH) < 0.5
    table = described(*files, PATHS, populations, surface=["phi ALA4", "ALA4 ψ"])[2]
    assert rows(table, "axis")["name"].tolist() == ["ALA4 φ (°)", "ALA4 ψ (°)"]
    phi = np.degrees(mdtraj.compute_phi(FRAMES)[1][:, 2])
    bins, peaks = rows(table, "bin"), rows(table, "peak")
    for state in (0, 1):
        centre = np.median(phi[state == PATH])
        assert bins["probability"][apart(bins["x"], centre) < 50].sum() == pytest.approx(
            populations[state]
        )
        assert apart(peaks["x"].iloc[state], centre) < 12
    energy = np.log(bins["probability"].max() / bins["probability"])
    assert bins["free_energy"].to_numpy() == pytest.approx(energy, abs=1e-3)


def test_the_default_coordinate_is_the_slow_one(files):
    table = described(*files, PATHS)[2]
    assert rows(table, "axis")["name"].iloc[0] == "TIC 1 of the torsions"
    places = table[table["item"].isin(["point", "profile"])].groupby("macrostate")["x"]
    assert places.min().max() > places.max().min()


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("phi", "Several residues have a phi"),
        ("rmsd", "needs a `reference`"),
        ("ALA9 phi", "is no coordinate here"),
        ("slow40", "no slow coordinate 40"),
    ],
)
def test_a_coordinate_in_doubt_is_refused(files, name, message):
    with pytest.raises(InputError, match=message):
        described(*files, PATHS, surface=[name])


def test_a_reference_with_other_numbers_and_fewer_residues(files, tmp_path):
    kept = np.arange(4, 24)
    reference = FRAMES[int(PATH.argmax())].atom_slice(kept)
    for residue in reference.topology.residues:
        residue.resSeq += 100
    names = ["GLY", "ALA", "SER", "ALA", "LEU", "VAL"]
    for residue, name in zip(reference.topology.residues, names[1:], strict=True):
        residue.name = name
    reference.save(tmp_path / "reference.pdb")
    mdtraj.Trajectory(FRAMES.xyz[0], topology_of(names)).save(tmp_path / "top.pdb")
    with pytest.warns(LumpingWarning, match="only 20 of the 24 atoms"):
        table = described(
            files[0], tmp_path / "top.pdb", PATHS, reference=tmp_path / "reference.pdb"
        )[0]
    true = mdtraj.rmsd(FRAMES.atom_slice(kept), reference)
    means = [true[state == PATH].mean() for state in (0, 1)]
    assert table.query("kind == 'rmsd'")["value"].tolist() == pytest.approx(means, abs=2e-4)


def test_a_reference_of_another_molecule_is_refused(files, tmp_path):
    mdtraj.Trajectory(FRAMES.xyz[0], topology_of(["TRP"] * 6)).save(tmp_path / "unlike.pdb")
    with pytest.warns(LumpingWarning, match="unlike sequences"):
        described(*files, PATHS, reference=tmp_path / "unlike.pdb")
    mdtraj.Trajectory(FRAMES.xyz[0, :20], topology_of(["TRP"] * 5)).save(tmp_path / "other.pdb")
    with pytest.raises(InputError, match="has only 0 of the 24 atoms"):
        described(*files, PATHS, reference=tmp_path / "other.pdb")


def one_each(folder):
    for number, values in enumerate(VALUES):
        np.save(folder / f"{number}.npy", values)


def with_times(folder):
    for number, values in enumerate(VALUES):
        table = np.column_stack([2.0 * np.arange(len(values)), values])
        np.savetxt(folder / f"{number}.xvg", table, header='@ title "FRET"', comments="")


def one_archive(folder):
    np.savez(folder / "all.npz", *VALUES)


def end_to_end(folder):
    np.savetxt(folder / "all.csv", np.concatenate(VALUES), header="E", comments="")


@pytest.mark.parametrize("write", [one_each, with_times, one_archive, end_to_end])
def test_observables_follow_skip_and_stride_in_any_layout(files, tmp_path, write):
    write(tmp_path)
    paths = [path[11::3] for path in PATHS]
    keys = {"observables": {"FRET": sorted(tmp_path.iterdir())}, "surface": ["FRET", "rg"]}
    table, _, surface = described(*files, paths, reading={"skip": 11, "stride": 3}, **keys)
    used, path = np.concatenate([each[11::3] for each in VALUES]), np.concatenate(paths)
    found = table.query("kind == 'observable'")
    assert found["name"].tolist() == ["FRET"] * 2
    assert found["value"].tolist() == pytest.approx([used[path == x].mean() for x in (0, 1)])
    assert found["spread"].tolist() == pytest.approx([used[path == x].std() for x in (0, 1)], 1e-4)
    assert rows(surface, "peak")["x"].tolist() == pytest.approx([3, 4], abs=0.15)


def test_a_missing_value_is_passed_over(files, tmp_path):
    values = np.concatenate(VALUES)
    values[::2] = np.nan
    np.save(tmp_path / "e.npy", values)
    table = described(*files, PATHS, observables={"E": [tmp_path / "e.npy"]}, surface=["E"])[0]
    row = table.query("name == 'E'").iloc[1]
    assert row["value"] == pytest.approx(np.nanmean(values[PATH == 1]))
    assert row["frames"] == PATH[1::2].sum()


@pytest.mark.parametrize(
    ("lengths", "message"),
    [([600, 900], "has 600 rows, but .*run0.dcd has 900"), ([1499], "1,499 rows in 1 runs")],
)
def test_observables_of_other_lengths_are_refused(files, tmp_path, lengths, message):
    for number, length in enumerate(lengths):
        np.save(tmp_path / f"{number}.npy", RNG.random(length))
    with pytest.raises(InputError, match=message):
        described(*files, PATHS, observables={"": sorted(tmp_path.iterdir())})


def test_columns_with_one_name_stay_apart(files, tmp_path):
    table = np.outer(np.concatenate(VALUES), [1, 10])
    np.savetxt(tmp_path / "o.csv", table, delimiter=",", header="nm,nm", comments="")
    found = described(*files, PATHS, observables={"": [tmp_path / "o.csv"]})[0]
    means = found.query("kind == 'observable' and macrostate == 0").set_index("name")["value"]
    assert means.to_dict() == pytest.approx({"nm": 3, "nm (2)": 30}, rel=0.01)


@pytest.mark.parametrize("row", ['0.6,"-1,206.6"', "0,6;-1 206,6", '0.6,"1.206,6"'])
def test_a_thousands_separator_does_not_split_a_value(files, tmp_path, row):
    (tmp_path / "o.csv").write_text(f"{row}\n" * len(PATH))
    with pytest.raises(InputError, match=r"Line 1: .* may have a thousands separator"):
        described(*files, PATHS, observables={"": [tmp_path / "o.csv"]})


def test_a_count_up_to_six_is_no_angle(files, tmp_path):
    bonds = np.where(PATH, 6.0, 2.0) * (np.arange(len(PATH)) % 4 > 0)
    bonds[5] = np.nan
    np.save(tmp_path / "bonds.npy", bonds)
    table = described(*files, PATHS, observables={"bonds": [tmp_path / "bonds.npy"]})[0]
    assert table.query("name == 'bonds'")["value"].tolist() == pytest.approx([1.5, 4.5], abs=0.05)


def test_the_reader_of_observables_says_what_became_of_each_column(files, tmp_path):
    table = [
        np.arange(len(PATH)),
        np.concatenate(VALUES),
        RNG.uniform(-180, 180, len(PATH)),
        0 * PATH,
    ]
    np.savetxt(tmp_path / "o.dat", np.transpose(table), header="t d chi wall.bias", comments="")
    origins = Origins(Recipe(*files).timeline, files[0])
    assert ObservableFiles("", [tmp_path / "o.dat"], origins).how_read() == (
        "column 2 is d; column 3 is chi, an angle with a period of 360; "
        "column 1 (t) is left out as a time; column 4 (wall.bias) is left out as a bias"
    )
