"""A group's macrostates, for the microstates that one of its systems has."""

from typing import TYPE_CHECKING

from hneg.stages.counting import Counted
from hneg.stages.grouped import SharedStates, own_states
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    own_states(Counted.load(folder), SharedStates.load(folder.beside(settings["group"]))).save(
        folder
    )
