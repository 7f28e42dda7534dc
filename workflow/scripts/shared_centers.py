"""The features and the microstates that the systems of a group share."""

from typing import TYPE_CHECKING

from hneg.microstates.recipe import Recipe
from hneg.stages.grouped import shared_centers
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    recipes = {name: Recipe.of(each) for name, each in settings["recipes"].items()}
    shared_centers(recipes, snakemake.threads).save(folder)
