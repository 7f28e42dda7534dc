"""The comparison of alanine's data with the run that the paper's come from."""

import numpy as np
import pytest

from hneg.io.tables import read_csv
from hneg.paper import source_run
from hneg.paper.claims import judge
from running import DATA, ROOT, needs_data

CLAIMS = read_csv(ROOT / "resources" / "claims.csv").query("kind == 'source'")


def runs_at(kelvin):
    return list(np.loadtxt(DATA / "alanine-tempering" / f"{kelvin}K.dat").reshape(-1, 20, 2))


def verdicts(runs, timestep=1.0):
    return judge(CLAIMS, source_run.measure(runs, timestep))["verdict"].tolist()


@needs_data
def test_the_stored_numbers_are_those_of_the_source_run():
    found = source_run.measure(runs_at(400), 1.0)
    for claim in CLAIMS.to_dict("records"):
        assert claim["paper"] == pytest.approx(found[claim["quantity"]], abs=0.005)
        assert claim["error"] == pytest.approx(found[f"{claim['quantity']}_error"], abs=0.005)


@needs_data
def test_half_of_the_source_agrees_with_it_and_another_temperature_does_not():
    assert set(verdicts(runs_at(400)[250:])) == {"reproduced"}
    assert "differs" in verdicts(runs_at(302))


@needs_data
def test_dynamics_that_are_twice_as_fast_differ_in_the_relaxation_alone():
    assert verdicts(runs_at(400), timestep=0.5) == ["reproduced"] * 6 + ["differs"]


def test_a_known_relaxation_time_is_found_with_an_honest_error():
    rng, found = np.random.default_rng(0), []
    for _ in range(20):
        jumps = rng.random((400, 200)) < (1 - np.exp(-0.1 / 10)) / 2
        is_alpha = (rng.integers(2, size=(400, 1)) + jumps.cumsum(axis=1)) % 2
        runs = np.array([[-140, 160], [-60, -50]])[is_alpha]
        found.append(source_run.measure(list(runs), 0.1))
    times = [each["relaxation"] for each in found]
    assert np.mean(times) == pytest.approx(10, rel=0.05)
    errors = [each["relaxation_error"] for each in found]
    assert np.mean(errors) == pytest.approx(np.std(times), rel=0.35)
