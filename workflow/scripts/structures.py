"""A structure and an ensemble for each macrostate."""

from typing import TYPE_CHECKING

from hneg.stages.clustering import Clustering
from hneg.stages.describing.structures import structures
from hneg.stages.model import Fitted
from hneg.stages.result import Result
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    centers = Clustering.load(folder).made.centers if settings["clustered"] else None
    fitted, judged = Fitted.load(folder), Result(**folder.notes("kinetics"))
    structures(settings, fitted, judged, centers, snakemake.params.of_paper).save(folder)
