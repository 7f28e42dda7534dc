"""Write a simulated system as resources/ holds it."""

from pathlib import Path
from typing import TYPE_CHECKING

from hneg.io import store
from hneg.simulate.freeze import freeze
from hneg.workflow.job import job, read_notes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    inputs, clustered = snakemake.input, None
    if inputs.microstates:
        clustered = (
            store.load_microstates(inputs.microstates).dtrajs,
            store.load(inputs.centers)["xyz"],
        )
    freeze(
        Path(snakemake.output[0]),
        inputs.packs,
        inputs.topology,
        snakemake.params.settings,
        clustered,
        [read_notes([notes])[1] for notes in inputs.chains],
    )
