"""The Markov model between the recommended macrostates."""

from typing import TYPE_CHECKING

from hneg.stages.counting import Counted
from hneg.stages.lumping import Lumped
from hneg.stages.model import fit_model
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    lumped = Lumped.load(folder, snakemake.params.lumped_by)
    fit_model(settings, Counted.load(folder), lumped).save(folder)
