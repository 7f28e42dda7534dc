import re
import subprocess
import time

import pytest

import running
from hneg.io.coordinates.packs import read_pack
from running import ROOT, SNAKEMAKE, needs_gromacs, snakemake, tables_in, write_small_study

pytestmark = pytest.mark.cluster

ON_SLURM = [
    *SNAKEMAKE,
    *("--profile", ROOT / "profiles" / "slurm", "--configfile", "my.yaml"),
    # Without an accounting database, the status must come from squeue.
    *("--slurm-status-command", "squeue", "--slurm-no-account"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
    *("--default-resources", "slurm_partition=main"),
]


def test_a_study_on_slurm_equals_a_local_one_even_after_a_cancelled_job(slurm, tmp_path):
    local, queued = tmp_path / "local", tmp_path / "queued"
    for folder in (local, queued):
        write_small_study(folder)
    snakemake(local, "--configfile", "my.yaml")

    cancelled = None
    with open(tmp_path / "log", "w") as log:
        run = subprocess.Popen(ON_SLURM, cwd=queued, stdout=log, stderr=log)
        try:
            deadline = time.monotonic() + 120
            while cancelled is None and run.poll() is None and time.monotonic() < deadline:
                if started := slurm("squeue", "-h", "-t", "R", "-o", "%i").split():
                    cancelled = started
                    slurm("scancel", cancelled[0])
                time.sleep(0.1)
            status = run.wait(1200)  # the executor asks Slurm ever more seldom
        finally:
            run.kill()
    output = (tmp_path / "log").read_text()
    assert status == 0, output[-4000:]

    cores = dict(
        line.split()[::-1]
        for line in slurm("squeue", "-h", "-t", "all", "-o", "%C %k").splitlines()
    )
    assert cores["rule_configurations_configuration"] == "2"  # not one for each member
    assert cancelled, output[-4000:]
    assert re.search(rf"SLURM-job '{cancelled[0]}' failed.*CANCELLED", output)
    assert "Trying to restart job" in output
    requests = [int(mb) for mb in re.findall(r"rule centers:.*?mem_mb=(\d+)", output, re.DOTALL)]
    assert requests[1] == pytest.approx(2 * requests[0], abs=1)

    submissions = output.count("has been submitted with SLURM jobid")
    # Centres twice, two to assign, one bootstrap, and five groups.
    assert submissions == 10
    assert len(tables_in(local)) > 20
    assert tables_in(queued) == tables_in(local)


@needs_gromacs
def test_gromacs_runs_on_slurm(slurm, tmp_path):
    (tmp_path / "my.yaml").write_text(running.IN_WATER)
    output = running.run([*ON_SLURM, "--", "freeze"], tmp_path)
    for rule in ("gromacs_box", "gromacs_chain"):
        assert re.search(rf"submitted with SLURM jobid.*rule_{rule}", output)
    assert read_pack(tmp_path / "results/alanine/frozen/heavy_atoms.npz").shape == (3, 3, 10, 3)
