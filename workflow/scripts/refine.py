"""The refined lumping."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.lumping.refined.state_count import SizeScores
from hneg.stages.counting import Counted
from hneg.stages.lumping import lump
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    sizes = SizeScores(**store.load(folder / "work/sizes.npz"))
    lump(settings, Counted.load(folder), "refined", sizes).save(folder)
