"""How the systems of a group differ from the first, and their surfaces on the same axes."""

from typing import TYPE_CHECKING

from hneg.config.catalogue import OF_GROUP
from hneg.figures.draw import draw
from hneg.stages.grouped import Compared, SharedStates, compare
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    members = {name: Compared.load(folder.beside(name)) for name in settings["members"]}
    compare(SharedStates.load(folder), members).save(folder)
    for figure in OF_GROUP:
        draw(figure, folder / f"figures/{figure}.csv")
