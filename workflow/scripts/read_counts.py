"""Read the user's count matrix."""

from typing import TYPE_CHECKING

from hneg.stages.counting import take_counts
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    take_counts(settings).save(folder)
