"""Find out how the files make up trajectories, and choose the microstates' centres."""

from typing import TYPE_CHECKING

from hneg.groups.handover import load_made
from hneg.microstates.recipe import Recipe
from hneg.stages.clustering import choose_centers
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    shared = settings["shared"] and load_made(settings["shared"], snakemake.params.member)
    choose_centers(Recipe.of(settings), snakemake.threads, shared).save(folder)
