"""Choose the lag, by the implied timescales and by the model that it gives."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.stages.counting import Timescales
from hneg.stages.lag import choose_lag
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    microstates = store.load_microstates(folder / "microstates.npz")
    choose_lag(settings, microstates, Timescales.load(folder)).save(folder)
