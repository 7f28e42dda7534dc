"""The macrostates that the systems of a group share."""

from typing import TYPE_CHECKING

from hneg.stages.counting import Counted
from hneg.stages.grouped import shared_states
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    members = [Counted.load(folder.beside(name)) for name in settings["members"]]
    shared_states(settings, members).save(folder)
