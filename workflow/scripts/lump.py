"""The lumping of any method that needs no rule of its own."""

from typing import TYPE_CHECKING

from hneg.stages.counting import Counted
from hneg.stages.lumping import lump
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    lump(settings, Counted.load(folder), snakemake.params.method).save(folder)
