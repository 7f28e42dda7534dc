"""Where further runs should start."""

from typing import TYPE_CHECKING

from hneg.stages.describing.motion import further_runs
from hneg.stages.model import Fitted
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    further_runs(Fitted.load(folder)).save(folder)
