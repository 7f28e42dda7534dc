"""How the states merge as their number falls."""

from typing import TYPE_CHECKING

from hneg.stages.arrays import load_models
from hneg.stages.describing.motion import merging
from hneg.stages.model import Fitted
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    tried = load_models(settings["tried"]) if settings["tried"] else []
    merging(settings, Fitted.load(folder), tried).save(folder)
