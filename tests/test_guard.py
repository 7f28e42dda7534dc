"""Nothing of the user's is lost, and nothing stale is shown."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from hneg.cli import main
from hneg.config.study import Study
from hneg.errors import InputError
from hneg.io.atomic import write_text
from hneg.workflow.guard import Guard
from hneg.workflow.records import Record, recorded
from planted import planted
from releases import release
from running import ROOT, SNAKEMAKE, dry_run, hneg, in_process, planned, run, snakemake

CONFIG = "--configfile", "my.yaml"
DTRAJS = np.array(planted(0, blocks=3, size=5, frames=4000)[0])
SYSTEM = "systems:\n  s:\n    lag: {lag}\n    bootstrap: {bootstrap}\n    {data}\n"
SYSTEM += "    grid: {{cutoffs: [0.9], levels: [4]}}\n"
SIMULATION = (
    "simulate: {{model: alanine-implicit, trajectories: {}, frames: 20, interval: 0.1, step: 2 fs,"
    " temperature: 400, friction: 5, equilibration: 0, seed: {}, platform: Reference}}"
)


def configure(folder, lag=1, bootstrap=2, data="assignments: d.npy", head=""):
    (folder / "my.yaml").write_text(head + SYSTEM.format(lag=lag, bootstrap=bootstrap, data=data))


def snapshot(folder):
    files = (
        path for path in folder.rglob("*") if path.is_file() and ".snakemake" not in path.parts
    )
    return {path: path.read_bytes() for path in files}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    np.save(folder / "d.npy", DTRAJS)
    configure(folder)
    snakemake(folder, *CONFIG)
    return folder


@pytest.fixture
def copied(original, tmp_path):
    """A finished project, copied with its dates but without Snakemake's memory."""
    shutil.copytree(original, tmp_path / "p", ignore=shutil.ignore_patterns(".snakemake"))
    return tmp_path / "p"


def refused(folder, *words):
    """The guard judges a dry run as it does a real one, which is slower to start."""
    printed, passed = in_process(folder, *(words or CONFIG))
    assert not passed
    assert "Traceback" not in printed
    return printed


def test_a_copy_is_up_to_date_until_a_setting_changes(copied):
    assert dry_run(copied, *CONFIG) == {}
    configure(copied, lag=2)
    jobs = dry_run(copied, *CONFIG)
    assert {"count", "configuration", "model", "page"} <= set(jobs)
    assert "read_assignments" not in jobs


def test_a_change_is_seen_from_another_folder(copied, tmp_path):
    configure(copied, lag=2, head="results: p/results\n")
    assert "count" in dry_run(tmp_path, "--configfile", copied / "my.yaml")


def test_an_input_replaced_by_an_older_file_of_the_same_size(copied):
    np.save(copied / "d.npy", DTRAJS[::-1])
    os.utime(copied / "d.npy", (0, 0))
    assert "read_assignments" in dry_run(copied, *CONFIG)


@pytest.mark.slow
def test_outputs_that_no_longer_apply_are_removed(copied):
    folder = copied / "results" / "s"
    (folder / "stability.csv").write_text("my own notes")
    configure(copied, bootstrap=0)
    snakemake(copied, *CONFIG)
    assert not [*folder.glob("intervals.csv"), *folder.glob("figures/uncertainty.*")]
    assert (folder / "stability.csv").read_text() == "my own notes"


def test_a_result_that_is_given_as_input_is_not_destroyed(copied):
    configure(copied, bootstrap=0, data="counts: results/s/counts.npz")
    assert "The input results/s/counts.npz lies where hneg writes" in refused(copied)


def test_an_edited_result_is_not_replaced(copied):
    (copied / "results" / "s" / "states.csv").write_text("macrostate,name\n0,folded\n")
    configure(copied, lag=2)
    before = snapshot(copied)
    printed = snakemake(copied, *CONFIG, ok=False)  # the one real launch
    assert "states.csv would be replaced" in printed
    assert "Traceback" not in printed
    assert snapshot(copied) == before


@pytest.mark.parametrize(
    "name", ["s/structures/notes.txt", "s/figures/network.png", "report.html", "logs/s/count.log"]
)
def test_a_file_that_we_did_not_write_is_left_alone(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("mine")
    configure(tmp_path, data=SIMULATION.format(1, 1), head="results: .\n")
    assert f"{name} would be replaced or removed" in refused(tmp_path)


@pytest.mark.slow
def test_a_failed_job_does_not_claim_what_later_appears_at_its_paths(copied):
    table = copied / "results" / "s" / "committors.csv"
    notes = table.read_text() + "state 1 is the misfolded one\n"
    table.unlink()
    configure(copied, data="assignments: d.npy\n    source: 7")
    assert "state 7" in snakemake(copied, *CONFIG, ok=False)
    table.write_text(notes)
    configure(copied)
    assert "committors.csv would be replaced" in refused(copied)


def test_a_killed_job_owns_what_it_wrote_and_no_more(tmp_path):
    log, first, second = (tmp_path / x for x in ("logs/s/a.log", "s/first.csv", "s/second.csv"))
    record, guard = Record(log, "s"), lambda: Guard(Study(str(tmp_path), {}, {}, None, {}))
    with recorded([log], {"system": "s"}, {}, [], [first, second]):
        write_text(first, "ours")
        # The record as a kill would leave it now.
        guard().check_outputs(record, [first, second], log)
        assert guard().is_stale(record, {}, [first, second])
        second.write_text("the user's")
        with pytest.raises(InputError, match=r"second\.csv would be replaced"):
            guard().check_outputs(record, [first, second], log)


def test_an_edited_log_is_kept_but_a_systems_folder_may_be_deleted(copied):
    with open(log := copied / "results" / "logs" / "s" / "count.log", "a") as file:
        file.write("Warning: a note of my own")
    assert "count.log would be replaced" in refused(copied)
    log.unlink()
    shutil.rmtree(copied / "results" / "s")
    assert "count" in dry_run(copied, *CONFIG)


@pytest.mark.parametrize("records_too", [False, True])
def test_a_change_is_seen_though_the_files_in_between_are_gone(copied, records_too):
    work = copied / "results" / "s" / "work"
    shutil.rmtree(work / "configurations")
    assert dry_run(copied, *CONFIG) == {}
    if records_too:
        shutil.rmtree(work / "made" / "configurations")
    configure(copied, data="assignments: d.npy\n    priors: {emission: 2}")
    assert {"configuration", "best_configuration"} <= set(dry_run(copied, *CONFIG))


@pytest.mark.slow
def test_touch_does_not_pass_an_old_answer_off_as_new(copied):
    snakemake(copied, *CONFIG, "--touch")
    configure(copied, lag=2)
    output = hneg(copied, "run", *CONFIG, "--touch", ok=False)
    assert "Run without --touch" in output
    assert "The report is" not in output


@pytest.mark.slow
def test_litter_among_the_records_is_passed_over(copied):
    records = copied / "results" / "s" / "work" / "made"
    (records / "._model.json").write_bytes(b"\0\5\x16\7\xff")
    (records / "mine.json").write_text("[1, 2]")
    (copied / "results" / "report.html").unlink()
    assert "The report is" in snakemake(copied, *CONFIG)


@pytest.mark.slow
def test_a_second_run_from_another_folder_is_kept_out(copied, tmp_path):
    configure(copied, lag=2, head="results: p/results\n")
    hold = "from hneg.workflow.one_run import lock; lock('results'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    words = "--configfile", copied / "my.yaml", "--", "p/results/s/counts.npz"
    with subprocess.Popen([sys.executable, "-c", hold], cwd=copied, **pipes) as first:
        first.stdout.readline()
        before = snapshot(copied)
        assert f"Another run is writing to p/results (process {first.pid}" in snakemake(
            tmp_path, *words, ok=False
        )
        assert "count" in dry_run(tmp_path, *words)
        assert snapshot(copied) == before
        first.kill()
    snakemake(tmp_path, *words)  # a run that was killed holds no lock
    assert not (copied / "results" / ".hneg" / "lock").exists()


@pytest.mark.slow
def test_only_its_settings_rerun_a_simulation(tmp_path):
    configure(tmp_path, data=SIMULATION.format(2, 1))
    snakemake(tmp_path, *CONFIG, "--until", "simulate")
    # The workflow is installed anew, in another place and with new dates.
    for name in ("src", "workflow", "config", "resources", "envs"):
        ignored = shutil.ignore_patterns("__pycache__")
        shutil.copytree(
            ROOT / name, tmp_path / "new" / name, ignore=ignored, copy_function=shutil.copyfile
        )
    (tmp_path / "results" / "s" / "simulation" / "prepared.npz").touch()

    def simulations(*settings):
        configure(tmp_path, data=SIMULATION.format(*settings))
        jobs = planned(
            tmp_path, *CONFIG, "--snakefile", tmp_path / "new" / "workflow" / "Snakefile"
        )
        return jobs.get("prepare", 0), jobs.get("simulate", 0)

    assert simulations(3, 1) == (0, 1)
    assert simulations(2, 7) == (1, 2)
    # Version 1 kept no records.
    shutil.rmtree(tmp_path / "results" / "s" / "work")
    (tmp_path / "results" / "s" / "hneg.json").unlink()
    assert simulations(2, 1) == (0, 0)


@pytest.mark.parametrize(
    "given", ["config", "{'systems': {'s': config['systems']['s'] | {'assignments': 'd.npy'}}}"]
)
@pytest.mark.slow
def test_as_a_module_it_runs_the_users_config(tmp_path, given):
    for name in ("config", "workflow"):
        (tmp_path / name).mkdir()
    np.save(tmp_path / "d.npy", DTRAJS)
    configure(tmp_path / "config", lag=3, data="assignments: ../d.npy")
    (tmp_path / "workflow" / "Snakefile").write_text(
        'configfile: "config/my.yaml"\n\n'
        f'module hneg:\n    snakefile: "{ROOT}/workflow/Snakefile"\n    config: {given}\n\n'
        "use rule * from hneg\n"
    )
    words = [*SNAKEMAKE[:3], "--cores", 2]
    plan = run([*words, "--dry-run"], tmp_path)
    assert "results/s/figures/posterior.png" in plan
    assert "alanine" not in plan
    run([*words, "results/s/counts.npz"], tmp_path)
    assert np.load(tmp_path / "results" / "s" / "counts.npz")["lag"] == 3


@pytest.mark.slow
def test_a_group_asks_for_time_by_the_size_of_the_data(tmp_path):
    np.save(tmp_path / "d.npy", np.tile(DTRAJS, 100))  # 3.2 MB
    configure(tmp_path)
    output = snakemake(tmp_path, *CONFIG, "--dry-run", "--profile", ROOT / "profiles" / "slurm")
    assert "runtime=16" in output.partition("rule levels:")[2].partition("\n\n")[0]


def test_the_commands_replace_only_their_own_files(tmp_path, capsys):
    np.save(tmp_path / "d.npy", DTRAJS)
    words = ["lump", str(tmp_path / "d.npy"), "--method", "pcca", "--out", str(tmp_path)]
    (tmp_path / "selection.csv").write_text("mine")
    assert main([*words, "--lag", "1"]) == 1
    assert "selection.csv would be replaced" in capsys.readouterr().err
    (tmp_path / "selection.csv").unlink()
    assert main([*words, "--lag", "1"]) == main([*words, "--lag", "2"]) == 0
    pd.read_csv(tmp_path / "states.csv").assign(name="mine").to_csv(tmp_path / "states.csv")
    assert main([*words, "--lag", "1"]) == 1


def test_a_users_file_with_a_newer_outputs_name_is_not_taken_for_version_1s(tmp_path):
    shutil.copytree(release(1), tmp_path, dirs_exist_ok=True, copy_function=shutil.copyfile)
    (tmp_path / "results" / "blocks" / "timescales.csv").write_text("mine")
    assert "timescales.csv would be replaced" in refused(tmp_path, "--configfile", "config.yaml")


def test_a_job_that_outlives_its_snakemake_keeps_a_new_run_out(tmp_path):
    lock = "from hneg.workflow.one_run import lock; lock('results')"
    run([sys.executable, "-c", f"{lock}; import os; os._exit(0)"], tmp_path)  # as if it was killed
    with recorded([tmp_path / "results/logs/s/a.log"], {"system": "s"}, {}, [], []):
        for _ in range(2):  # a run that is refused leaves the job's lock
            assert "is still writing to results" in run(
                [sys.executable, "-c", lock], tmp_path, False
            )
    run([sys.executable, "-c", lock], tmp_path)
    assert not (tmp_path / "results" / ".hneg").exists()


def test_a_file_stays_ours_when_an_upgrade_gives_it_to_another_job(tmp_path):
    logs, table = tmp_path / "logs" / "s", tmp_path / "s" / "methods.csv"
    with recorded([logs / "model.log"], {"system": "s"}, {}, [], [table]):
        write_text(table, "ours")
    with recorded([logs / "model.log"], {"system": "s"}, {}, [], []):
        pass
    guard, log = Guard(Study(str(tmp_path), {}, {}, None, {})), logs / "methods.log"
    guard.check_outputs(Record(log, "s"), [table], log)
    table.write_text("the user's")
    with pytest.raises(InputError, match=r"methods\.csv would be replaced"):
        Guard(guard.study).check_outputs(Record(log, "s"), [table], log)


@pytest.mark.parametrize(
    ("change", "redone", "kept"),
    [
        ("priors: {emission: 2}", "configuration", {"levels", "count", "refine"}),
        ("states: 2", "refine", {"configuration", "pcca", "score_sizes"}),
        ("clustering: shc", "levels", {"count", "refine"}),
        ("pcca_cut: mean", "pcca", {"levels", "configuration", "refine"}),
        ("timestep: 1 ns", "model", {"refine", "configuration"}),
        ("seed: 1", "bootstrap", {"model", "refine"}),
        ("source: 1", "motion", {"kinetics", "merging"}),
    ],
)
def test_a_changed_setting_reruns_what_depends_on_it(copied, change, redone, kept):
    configure(copied, data=f"assignments: d.npy\n    {change}")
    jobs = dry_run(copied, *CONFIG)
    assert redone in jobs
    assert not kept & set(jobs)
