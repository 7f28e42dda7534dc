"""Implied timescales of the microstates against the lag."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.markov.lag import microstate_timescales
from hneg.stages.counting import Timescales
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    microstates = store.load_microstates(folder / "microstates.npz")
    Timescales(*microstate_timescales(microstates)).save(folder)
