"""How often each claim holds over the new data sets."""

from typing import TYPE_CHECKING

from hneg.findings import warn
from hneg.io.tables import stacked, write_table
from hneg.paper.repeats import summary
from hneg.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake, aloud=True):
    table = summary(stacked(snakemake.input))
    write_table(snakemake.output[0], table)
    warn(
        "other",
        f"The data sets behind {snakemake.output[0]} are simulated with the model "
        f"{table['model'].iloc[0]}. They say how much the claims vary with that model alone.",
    )
