"""One method's held-out scores."""

from typing import TYPE_CHECKING

import pandas as pd

from hneg.compare.run import contest
from hneg.io import store
from hneg.io.tables import write_table
from hneg.lumping.hneg.levels import grid
from hneg.lumping.scores import Priors
from hneg.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# The guard keeps the method's own process, which imports this file, from starting another.
if __name__ == "__main__":
    with job(snakemake):
        params = snakemake.params
        rows = contest(
            snakemake.wildcards.method,
            store.load_microstates(snakemake.input.microstates),
            store.load_counts(snakemake.input.counts).lag,
            params.states,
            params.seconds,
            grid(**params.settings["grid"]),
            Priors(**params.settings["priors"]),
            params.settings["eigenvalues"],
            params.settings["clustering"],
            params.settings["pcca_cut"],
            params.settings["counting"],
        )
        table = pd.DataFrame([{"system": snakemake.wildcards.system, **row} for row in rows])
        write_table(snakemake.output[0], table, params.settings["stand_in"])
