"""Where the partner binds, how fast, and how tightly."""

from typing import TYPE_CHECKING

from hneg.stages.describing.binding import binding
from hneg.stages.model import Fitted
from hneg.stages.result import Result
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    binding(settings, Fitted.load(folder), Result(**folder.notes("kinetics"))).save(folder)
