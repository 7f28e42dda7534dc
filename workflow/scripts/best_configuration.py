"""Gather the configurations' scores, and choose the best."""

from typing import TYPE_CHECKING

from hneg.stages.arrays import load_models
from hneg.stages.counting import Counted
from hneg.stages.result import Result
from hneg.stages.sweep import best_configuration
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    models = [model for path in settings["models"] for model in load_models(path)]
    levels = Result(**folder.notes("levels"))
    best_configuration(settings, Counted.load(folder), levels, models).save(folder)
