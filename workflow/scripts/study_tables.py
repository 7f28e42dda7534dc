"""The tables of the paper's figures for one system."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.clustering import Clustering
from hneg.stages.labels import Labelled
from hneg.stages.sweep import Baseline, Swept, diagnose
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    counts, centers, labelled = store.load_counts(folder / "counts.npz"), None, None
    if settings["clustered"]:
        centers, labelled = Clustering.load(folder).made.centers, Labelled.load(folder)
    swept, pcca = Swept.load_for(folder, counts), Baseline.load_for(folder, counts)
    diagnose(settings, counts, swept, pcca, centers, labelled).save(folder)
