"""The targets of the reproduction, run through the workflow on small data."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pandas as pd
import pytest

from hneg import InputError
from hneg.config.study import load
from hneg.io.coordinates.packs import read_pack
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.paper.nystrom_error import error_table
from hneg.paper.proteins import checksum, fetch
from hneg.paper.readings import KEYS
from hneg.paper.trend import drawn_chains
from planted import planted
from running import DATA, ROOT, needs_data, snakemake

DTRAJS, _ = planted(0, blocks=3, size=20, frames=20_000)
SMALL = """
    simulate: {trajectories: 5, per_job: 3, frames: 100, equilibration: 5}
    microstates: 30
    method: hneg
    bootstrap: 0
    grid: {cutoffs: [0.9], levels: [4]}
"""


@pytest.mark.slow
def test_from_simulation_to_the_papers_figures_and_claims(tmp_path):
    hairpin = (ROOT / "config" / "hairpin.yaml").read_text().replace("  hairpin:", "  trpzip2:")
    (tmp_path / "hairpin.yaml").write_text(hairpin)
    (tmp_path / "my.yaml").write_text(
        f"results: out\nsystems:\n  alanine:{SMALL}    note: A short run.\n  trpzip2:{SMALL}"
        "paper:\n  figures: {fig2_graph: {system: alanine, figure: graph}}\n"
        "  sensitivity: [{system: alanine, atoms: heavy, half: odd}, {system: trpzip2, lag: 2}]\n"
        "  trend: {system: trpzip2, per_chain: 2, shares: [60%, 100%], draws: 2}\n"
        "  repeats: {system: alanine, data_sets: 2}\n"
    )
    configs = ROOT / "config" / "alanine-implicit.yaml", "hairpin.yaml", "my.yaml"
    targets = "all", "freeze", "sensitivity", "repeats"
    printed = snakemake(tmp_path, "--configfile", *configs, "--", *targets)
    results = tmp_path / "out"
    assert read_pack(results / "alanine" / "frozen" / "heavy_atoms.npz").shape == (5, 100, 10, 3)
    figures = {path.stem for path in (results / "figures").iterdir()}
    assert figures == {"fig1_landscape", "fig2_graph", "nystrom", "readings", "source"}
    assert len(pd.read_csv(results / "sensitivity" / "sensitivity.csv")) == 2
    page = (results / "report.html").read_text()
    assert "A short run." in page
    assert "cannot test the paper&#39;s conclusions" in page
    readings = pd.read_csv(results / "readings.csv").set_index(["system", *KEYS])
    assert (len(readings), readings.index.is_unique) == (16, True)
    trend = pd.read_csv(results / "sensitivity" / "trend.csv").query("baseline == 'sign'")
    assert trend["share"].tolist() == [0.6, 0.6, 1]
    assert trend["states"].iloc[-1] == readings.query("default").loc["trpzip2", "states"].item()

    claims = pd.read_csv(results / "claims.csv").set_index(["system", "claim"])
    row = claims.loc["alanine", "Trajectories (by design)"]
    assert row[["ours", "verdict"]].tolist() == [5, "differs"]
    assert set(claims.loc["trpzip2", "verdict"]) == {"stand-in data"}

    repeats = pd.read_csv(results / "repeats" / "repeats.csv").set_index("claim")
    assert set(repeats["data_sets"]) == {2}
    assert set(repeats["model"]) == {"alanine-implicit"}
    assert "simulated with the model alanine-implicit" in printed
    assert set(repeats["clustering"]) == {"shc", "spectrum"}
    repeats = repeats.query("clustering == 'spectrum'")
    assert repeats.loc["Configurations with ln B > 100 over PCCA at equal size", "holds"] == 0
    largest = repeats.loc["Population of the largest microstate (%)"]
    assert largest["least"] < largest["most"]  # the data sets differ


@pytest.fixture
def server(tmp_path, monkeypatch):
    """The address of a local server that has one protein's file."""
    monkeypatch.delenv("HNEG_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "site").mkdir()
    np.save(tmp_path / "site" / "dtrajs.npy", np.concatenate(DTRAJS)[None].astype(np.int32))
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.mark.slow
def test_replicate_downloads_and_judges(server, tmp_path):
    (tmp_path / "my.yaml").write_text(
        "systems: {trpzip2: {grid: {cutoffs: [0.8, 0.9], levels: [4]}}}\n"
        "paper:\n  replicate:\n    system: trpzip2\n    proteins:\n"
        f"      blocks: {{url: '{server}/dtrajs.npy', sha256: {checksum(DTRAJS)}, lag: 1}}\n"
    )
    snakemake(tmp_path, "--configfile", "my.yaml", "--", "replicate")
    verdicts = pd.read_csv(tmp_path / "results" / "replicate" / "verdicts.csv")
    # With clear blocks PCCA is as good as HNEG, so only the plateau holds.
    assert verdicts["rule_met"].tolist() == ["no", "no", "yes", "no"] * 2
    assert verdicts["clustering"].tolist() == ["shc"] * 4 + ["spectrum"] * 4
    assert set(verdicts["best_states"]) == {3}
    assert (tmp_path / "results" / "replicate" / "replicate.png").exists()


def test_a_wrong_or_missing_file_is_refused(server):
    with pytest.raises(InputError, match=r"dtrajs\.npy: The checksum"):
        fetch("blocks", f"{server}/dtrajs.npy", "0" * 64)
    with pytest.raises(InputError, match=r"404.*HNEG_DATA/blocks"):
        fetch("blocks", f"{server}/missing.npy", "0" * 64)


@needs_data
def test_the_local_copies_have_the_configs_checksums(server, monkeypatch):
    monkeypatch.setenv("HNEG_DATA", str(DATA))
    for name, source in load().paper["replicate"]["proteins"].items():
        assert len(fetch(name, f"{server}/missing.npy", source["sha256"])[0]) > 500_000


def test_the_nystrom_error_falls_to_zero_as_the_level_grows():
    table = error_table(count_transitions(Microstates.from_labels(DTRAJS), 1).chain)
    errors = table.query("process <= 2").groupby("level")["error"].max()
    assert errors[0.1] > 0.9  # one microstate cannot show three blocks
    assert errors[0.8] < 0.1
    assert errors[1.0] < 1e-6


def test_a_draw_takes_whole_chains_and_depends_on_its_seed():
    microstates = Microstates.from_labels([[number] * 3 for number in range(24)])
    draws = [drawn_chains(microstates, 3, 0.25, [0, seed]).dtrajs for seed in range(5)]
    chains = [[int(dtraj[0]) // 3 for dtraj in draw] for draw in draws]
    assert all(len(each) == 6 and len(set(each)) == 2 for each in chains)
    assert len(set(map(tuple, chains))) > 1
