import os
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from hneg.cli import main
from hneg.io.atomic import replacing
from hneg.markov.counts import count_matrix
from planted import planted, same_partition
from running import ROOT, run

DTRAJS, TRUTH = planted(0, blocks=3, size=10, frames=10_000)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for number, dtraj in enumerate([*DTRAJS, np.array([99, 99])]):
        np.savetxt(f"run{number}.dat", dtraj + 1, fmt="%d")
    sparse.save_npz("counts.npz", count_matrix(DTRAJS, 1, 30))


def test_lump_assignments(capsys):
    assert main(["lump", "run*.dat", "--lag", "1", "--out", "é out"]) == 0
    table, printed = pd.read_csv("é out/lumping.csv"), capsys.readouterr()
    assert table["microstate"].tolist() == [*range(1, 31), 100]
    assert same_partition(table["macrostate"][:30], TRUTH)
    assert table["macrostate"][30] == -1
    assert "3 macrostates" in printed.out
    assert "Warning: 1 of 31 microstates" in printed.err
    assert pd.read_csv("é out/selection.csv").set_index("states")["merit"].idxmax() == 3


def test_lump_counts():
    assert (
        main(
            ["lump", "counts.npz", "--lag", "1", "--states", "5", "--method", "pcca", "--out", "."]
        )
        == 0
    )
    assert set(pd.read_csv("lumping.csv")["macrostate"]) == set(range(5))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nothing.dat --out o", "no file matches"),
        ("counts.npz --out o", "Give --lag"),
        ("run0.dat --out run1.dat", "is a file"),
        ("run0.dat --lag 1 --states 99 --out o", "Ask for fewer states"),
        ("states.csv --out .", "would be overwritten"),
    ],
)
def test_errors_are_one_line(capsys, tmp_path, words, message):
    (tmp_path / "states.csv").write_text("1\n2\n1\n")
    assert main(["lump", *words.split()]) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert (tmp_path / "states.csv").read_text() == "1\n2\n1\n"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    def fail():
        with replacing("run0.dat") as partial:
            partial.write_text("half")
            raise KeyboardInterrupt

    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(KeyboardInterrupt):
        fail()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.slow
def test_a_wheel_carries_the_workflow_and_its_data(tmp_path):
    run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], ROOT)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    (folder := tmp_path / "empty").mkdir()
    words = [
        sys.executable,
        "-m",
        "hneg",
        "run",
        "--verbose",
        "--config",
        "systems={trpzip2: {grid: {cutoffs: 41%, levels: 11}}}",
        "--",
        "results/trpzip2/work/configurations/0p41-11.npz",
    ]
    output = run(words, folder, env=os.environ | {"PYTHONPATH": str(site)})
    assert f"{site}/hneg/_bundle/resources/trpzip2/microstates.npz" in output
    assert (folder / words[-1]).exists()
