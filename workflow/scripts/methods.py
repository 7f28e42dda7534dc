"""The methods' lumpings side by side."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.lumping.methods import METHODS
from hneg.stages.lumping import Lumped, compare_methods
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    lumpings = {method: Lumped.load(folder, method) for method in METHODS}
    compare_methods(settings, store.load_counts(folder / "counts.npz"), lumpings).save(folder)
