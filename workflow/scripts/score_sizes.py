"""The held-out scores from which the refined method chooses its number of states."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.lumping.refined.state_count import score_sizes
from hneg.stages.counting import Counted
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    counted = Counted.load(folder)
    sizes = score_sizes(counted.counts, counted.dtrajs(settings["counting"]))
    store.save(folder / "work/sizes.npz", **sizes._asdict())
