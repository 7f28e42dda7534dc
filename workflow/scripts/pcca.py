"""The paper's baseline: PCCA into 1, 2, ... states."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.sweep import Swept, baseline
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    counts = store.load_counts(folder / "counts.npz")
    baseline(settings, Swept.load_for(folder, counts)).save(folder)
