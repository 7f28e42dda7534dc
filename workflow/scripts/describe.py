"""Where the macrostates lie, and what tells them apart."""

from typing import TYPE_CHECKING

from hneg.stages.clustering import Clustering
from hneg.stages.describing.description import describe
from hneg.stages.model import Fitted
from hneg.stages.result import Result
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    rule = Clustering.load(folder).made.rule if settings["clustered"] else None
    judged = Result(**folder.notes("kinetics"))
    describe(settings, Fitted.load(folder), judged, rule).save(folder)
