"""Spectral clustering of every distinct level."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.levels import levels
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    levels(settings, store.load_counts(folder / "counts.npz")).save(folder)
