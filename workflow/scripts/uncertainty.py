"""The stabilities from all the bootstrap's replicates, beside the intervals."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.describing.checks import uncertainty
from hneg.stages.model import Fitted
from hneg.stages.rates import Judged
from hneg.states.stability import Stability
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    shares = [Stability(**store.load(path)) for path in settings["replicates"]]
    uncertainty(Fitted.load(folder), Judged.load_intervals(folder), shares).save(folder)
