"""The implied timescales against the lag."""

from typing import TYPE_CHECKING

from hneg.stages.counting import Timescales
from hneg.stages.describing.checks import validate
from hneg.stages.model import Fitted
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    validate(Fitted.load(folder), Timescales.load(folder)).save(folder)
