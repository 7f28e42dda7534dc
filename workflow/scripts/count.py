"""Count transitions, and weigh the microstates or the frames."""

from typing import TYPE_CHECKING

from hneg.stages.counting import count
from hneg.stages.labels import Labelled
from hneg.stages.result import Result
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    lags = [Result(**folder.beside(name).notes("lag")) for name in snakemake.params.lags_of]
    count(settings, Labelled.load(folder), lags).save(folder)
