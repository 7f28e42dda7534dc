"""Assign the frames of some files to the centres."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.microstates.recipe import Recipe
from hneg.stages.clustering import Clustering, assign
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    recipe, first = Recipe.of(settings), snakemake.params.first
    labels, torsions = assign(recipe, Clustering.load(folder), first, snakemake.threads)
    store.save(snakemake.output[0], labels=labels, torsions=torsions)
