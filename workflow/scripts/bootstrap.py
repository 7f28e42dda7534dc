"""Some replicates of the bootstrap."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.describing.checks import resample
from hneg.stages.model import Fitted
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    replicates = resample(settings, Fitted.load(folder), snakemake.params.replicates)
    store.save(snakemake.output[0], **replicates._asdict())
