"""The routes between the macrostates."""

from typing import TYPE_CHECKING

from hneg.stages.describing.motion import routes
from hneg.stages.model import Fitted
from hneg.stages.result import Result
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    routes(settings, Fitted.load(folder), Result(**folder.notes("kinetics"))).save(folder)
