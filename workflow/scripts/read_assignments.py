"""Read the user's microstate trajectories."""

from typing import TYPE_CHECKING

from hneg.stages.labels import read_assignments
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    read_assignments(settings).save(folder)
