"""Faults that stop a run before any job starts."""

import numpy as np
import pytest

from hneg import InputError
from hneg.config.study import load
from hneg.workflow import preflight
from running import ROOT, SMALL, hneg, write_small_study


@pytest.fixture(autouse=True)
def small_study(tmp_path, monkeypatch):
    write_small_study(tmp_path)
    np.save(tmp_path / "short.npy", [0.3, 0.1, 0.5])
    monkeypatch.chdir(tmp_path)


def check(config):
    preflight.check("peptide", load([config]).systems["peptide"])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("lagg: 2", "Did you mean 'lag'"),
        ("lag: 3000", "longest trajectory has only 3000"),
        ("atoms: name P", "selects 0 of the 10 atoms"),
        ("surface: ALA7 phi", "'ALA7 phi' is no coordinate here"),
        ("observables: short.npy", "There are 3 rows in 1 runs, but the data have 8,000 frames"),
        (f"reference: {ROOT}/resources/trpzip2/topology.pdb", "has only 0 of the 10 atoms"),
    ],
)
def test_each_fault_is_named(tmp_path, line, message):
    check("my.yaml")
    (tmp_path / "my.yaml").write_text(SMALL.replace("lag: 2", line))
    with pytest.raises(InputError, match=message):
        check("my.yaml")


@pytest.mark.parametrize("options", [[], pytest.param(["--verbose"], marks=pytest.mark.slow)])
def test_a_real_run_stops_with_that_message_alone(tmp_path, options):
    (tmp_path / "my.yaml").write_text(SMALL.replace("lag: 2", "surface: ALA7 phi"))
    printed = hneg(tmp_path, "run", "--configfile", "my.yaml", *options, ok=False).strip()
    assert "'ALA7 phi' is no coordinate here" in printed
    assert "Traceback" not in printed
    assert options or len(printed.splitlines()) <= 3
    assert not list(tmp_path.glob("results/*/*"))
