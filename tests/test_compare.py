import importlib.util

import numpy as np
import pandas as pd
import pytest

from hneg.compare.contenders import METHODS
from hneg.compare.run import contest
from hneg.lumping.scores import Priors
from hneg.markov.splits import split
from hneg.markov.trajectories import Microstates
from hneg.tables.comparison import margins_table
from planted import planted
from running import snakemake

DTRAJS, _ = planted(0, blocks=3, size=10, frames=20_000)


def test_even_trains_and_odd_tests():
    train, test = split(Microstates.from_labels([[0, 0], [1, 1], [2, 2]]), 1)
    assert (np.ravel(train.dtrajs).tolist(), np.ravel(test.dtrajs).tolist()) == (
        [0, 0, 2, 2],
        [1, 1],
    )


@pytest.mark.slow
def test_every_installed_method_finds_clear_states(tmp_path):
    methods = [n for n, m in METHODS.items() if importlib.util.find_spec(m.module.split(".")[0])]
    np.save(tmp_path / "d.npy", DTRAJS)
    (tmp_path / "my.yaml").write_text(
        "systems: {x: {assignments: d.npy, lag: 1}}\n"
        f"comparison: {{states: [3], methods: {methods}}}"
    )
    snakemake(tmp_path, "--configfile", "my.yaml", "--", "compare")
    runs = pd.read_csv(tmp_path / "results" / "comparison" / "comparison.csv").set_index("method")
    assert set(runs["status"]) == {"ok"}
    assert runs["vamp2"].drop("HNEG").tolist() == pytest.approx(
        [1 + 2 * 0.98**2] * (len(runs) - 1), abs=0.03
    )
    assert (tmp_path / "results" / "comparison" / "comparison.png").exists()


@pytest.mark.parametrize(
    ("limit", "states", "status"), [(1e-6, 3, "over 1e-06 s"), (60, 99, "failed: InputError")]
)
def test_a_method_that_overruns_or_fails_is_recorded(limit, states, status):
    (row,) = contest("refined", Microstates.from_labels(DTRAJS), 1, [states], limit, [], Priors())
    assert row["status"] == status
    assert "gain" not in row


def test_the_best_peer_is_taken_score_by_score():
    rows = [("refined", 1.1, 2.7), ("BACE", 1.0, 2.0), ("PCCA+", 0.2, 3.0), ("HNEG", 9, 9)]
    runs = pd.DataFrame(rows, columns=["method", "gain", "vamp2"])
    (row,) = margins_table(runs.assign(system="x", states=3, status="ok", data="")).to_dict(
        "records"
    )
    assert (row["gain_margin_percent"], row["vamp2_margin_percent"]) == pytest.approx((10, -10))
    assert row["ahead_on_both"] == "no"
    assert row["product_margin_percent"] == pytest.approx(100 * (1.1 * 2.7 / 2 - 1))
    assert row["peer_ahead_on_both_percent"] == 0


@pytest.mark.parametrize("counting", ["sliding", "thinned"])
def test_the_comparison_counts_as_the_config_says(counting):
    """The even frames stay in their block for long, and the odd ones are noise."""
    rng = np.random.default_rng(0)
    dtrajs = [np.where(np.arange(len(x)) % 2, rng.integers(30, size=len(x)), x) for x in DTRAJS]
    microstates = Microstates.from_labels(dtrajs)
    (row,) = contest("PCCA", microstates, 2, [3], 60, [], Priors(), counting=counting)
    eigenvalue = 0.98**2 / {"sliding": 2, "thinned": 1}[counting]
    assert row["vamp2"] == pytest.approx(1 + 2 * eigenvalue**2, abs=0.08)
