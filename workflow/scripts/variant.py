"""One row of the sensitivity table."""

from typing import TYPE_CHECKING

import pandas as pd

from hneg.config.system import READING
from hneg.io import store
from hneg.io.tables import write_table
from hneg.lumping.hneg.levels import grid
from hneg.lumping.scores import Priors
from hneg.markov.trajectories import Microstates
from hneg.microstates.streaming import Source, assign, choose_centers, trajectories
from hneg.paper.sensitivity import vary
from hneg.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, settings, change = (
        snakemake.input,
        snakemake.params.settings,
        dict(snakemake.params.change),
    )
    name, microstates = change.pop("system"), store.load_microstates(inputs.microstates)
    if "atoms" in change:
        reading = {key: change.get(key, settings[key]) for key in READING}
        source = Source(inputs.trajectories, inputs.topology, **reading)
        centers = choose_centers(
            source, settings["microstates"], settings["subsample"], snakemake.threads
        )
        microstates = Microstates.from_labels(
            trajectories(assign(source, centers.xyz, snakemake.threads))
        )
    lag = store.load_counts(inputs.counts).lag
    configurations, priors = grid(**settings["grid"]), Priors(**settings["priors"])
    options = {key: settings[key] for key in ("eigenvalues", "clustering", "pcca_cut", "counting")}
    row = vary(microstates, lag, configurations, priors, change, **options)
    write_table(snakemake.output[0], pd.DataFrame([{"system": name, **row}]), settings["stand_in"])
