"""The curve behind the refined method's number of states."""

from typing import TYPE_CHECKING

from hneg.stages.labels import Labelled
from hneg.stages.lumping import Lumped, selection
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    labelled = Labelled.load(folder) if settings["frames"] else None
    selection(Lumped.load(folder, "refined"), labelled).save(folder)
