import hashlib
import json
import re

import pytest

from hneg import InputError
from hneg.config.schema import schema
from hneg.config.study import NOT_IN_WATER, configurations_of, load
from running import ROOT

FIVE = """systems:
  peptide:
    trajectories: md/run*/traj.xtc
    topology: md/top.pdb
    lag: 5
"""


@pytest.fixture
def config(tmp_path):
    folder = tmp_path / "my café [1]"
    for name in ("run10/traj.xtc", "run2/traj.xtc", "top.pdb"):
        (folder / "md" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "md" / name).touch()

    def read(text, encoding="utf-8"):
        (folder / "my.yaml").write_bytes(text.encode(encoding))
        return load([folder / "my.yaml"])

    return read


def test_the_default_is_the_papers_study():
    study = load()
    assert {name: len(configurations_of(x)) for name, x in study.systems.items()} == {
        "alanine": 90,
        "trpzip2": 260,
    }
    assert {system["method"] for system in study.systems.values()} == {"hneg"}


def test_five_lines_run_that_system_alone_with_paths_from_the_file(config, tmp_path):
    study = config(FIVE)
    assert list(study.systems) == ["peptide"]
    assert study.paper is None
    system, md = study.systems["peptide"], tmp_path / "my café [1]" / "md"
    assert system["trajectories"] == [f"{md}/run2/traj.xtc", f"{md}/run10/traj.xtc"]
    assert (system["method"], system["bootstrap"], system["states"]) == ("refined", 50, None)


def test_a_paper_system_can_be_changed(config):
    study = config("systems:\n  alanine: {lag: 2}\n")
    assert study.systems == {"alanine": load().systems["alanine"] | {"lag": 2}}
    assert load(overrides={"results": "elsewhere"}).systems == load().systems


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_yaml_as_people_save_it(config, encoding):
    assert config(FIVE.replace("\n", "\r\n\r\n"), encoding) == config(FIVE)


def test_numbers_as_people_type_them(config):
    extra = "    microstates: 1e3\n    timestep: 0.1 ns\n    states: auto\n"
    extra += "    priors: {emission: 1e-3}\n"
    text = FIVE.replace("peptide", "010").replace("5", '"5"') + extra + "    grid: {cutoffs: 57%}"
    system = config(text).systems["010"]
    assert (system["lag"], system["microstates"], system["timestep"], system["states"]) == (
        5,
        1000,
        100,
        None,
    )
    assert (system["priors"]["emission"], system["grid"]["cutoffs"]) == (0.001, [0.57])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("topology", "topolgy", "'topolgy' in systems.peptide. Did you mean 'topology'"),
        ("systems", "system", "Did you mean 'systems'"),
        ("    lag", "lag", "It belongs to a system"),
        ("run*", "rum*", "trajectories: no file matches 'md/rum"),
        ("/run*/traj.xtc", "", "is a folder"),
        ("    topology: md/top.pdb\n", "", "needs `topology`"),
        ("5", "0", "peptide.lag: 0 will not do"),
        ("5", "5 ps", "whole number of frames"),
        ("5", "2.5", "whole number of frames"),
        ("5", "5\n    lag: 6", "Line 6: 'lag' is given twice"),
        ("    lag", "\tlag", "Line 5 is not valid YAML"),
        ("5", "!!python/name:os.getcwd", "not valid YAML"),
        ("5", "5\n    counts: md/top.pdb", "it has trajectories and counts"),
        ("5", "5\n    column: 2", "goes with assignments"),
        ("5", "5\n    method: bace", "one of refined, hneg, pcca"),
        ("5", "5\n    states: 9\n    microstates: 8", "more than the 8"),
        ("5", "5\n    microstates: 1e12", "1 to 2,000,000"),
        ("5", "5\n    grid: {cutoffs: [90]}", "such as 0.9 or 90%"),
        ("5", "5\n    grid: {first: 0.5}", "below first"),
        ("peptide", "../up", "letters and digits"),
        ("peptide", "a$(b)", "letters and digits"),
        ("peptide", "=A1", "letters and digits"),
        ("peptide", "figures", "folder is taken"),
    ],
)
def test_faults_are_named(config, old, new, message):
    with pytest.raises(InputError, match=f"my.yaml: .*{message}"):
        config(FIVE.replace(old, new))


def test_a_legacy_code_page_is_refused_with_its_line(config):
    with pytest.raises(InputError, match="Line 2 is not UTF-8"):
        config(FIVE.replace("peptide", "café"), "cp1252")


def test_every_key_is_documented():
    def keys(rule):
        for nested in (rule.get("additionalProperties"), rule.get("items")):
            if isinstance(nested, dict):
                yield from keys(nested)
        for key, each in rule.get("properties", {}).items():
            yield key
            yield from keys(each)

    text = (ROOT / "config" / "README.md").read_text()
    assert {key for key in keys(schema()) if not re.search(rf"[`.]{key}[`.:]", text)} == set()


@pytest.mark.parametrize("name", ["alanine", "trpzip2"])
def test_the_frozen_inputs_are_those_of_the_preset(name):
    folder = ROOT / "resources" / name
    record = json.loads((folder / "provenance.json").read_text())
    files = [file for file in folder.iterdir() if file.name != "provenance.json"]
    assert record["sha256"] == {f.name: hashlib.sha256(f.read_bytes()).hexdigest() for f in files}
    system = load([ROOT / "config" / "regenerate.yaml"]).systems[name]
    if name == "trpzip2":  # the PDB entry was read from a file, and not downloaded
        system["simulate"]["structure"] = "1le1.pdb"
    else:
        system["simulate"] = {k: x for k, x in system["simulate"].items() if k not in NOT_IN_WATER}
    assert record["settings"] == {key: system[key] for key in record["settings"]}


def test_the_note_beside_trpzip2s_figures_has_the_recorded_events():
    record = json.loads((ROOT / "resources" / "trpzip2" / "provenance.json").read_text())
    note = load().systems["trpzip2"]["note"]
    assert f"{record['unfolding_events']} unfolding and {record['folding_events']} folding" in note


def test_the_note_beside_alanines_figures_has_the_recorded_temperature():
    record = json.loads((ROOT / "resources" / "alanine" / "provenance.json").read_text())
    assert f"{record['checks']['mean_temperature']:.0f} K" in load().systems["alanine"]["note"]


def test_conda_and_make_pin_the_same_versions():
    conda = set(re.findall(r"\S+==\S+", (ROOT / "envs" / "jobs.yaml").read_text()))
    assert len(conda) > 15
    assert conda <= set((ROOT / "envs" / "requirements.txt").read_text().split())
