"""The rates between the macrostates, the intervals, and the one judgement of the model."""

from typing import TYPE_CHECKING

from hneg.stages.model import Fitted
from hneg.stages.rates import estimate_rates, judge_model
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    judge_model(settings, estimate_rates(Fitted.load(folder))).save(folder)
