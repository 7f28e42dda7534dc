"""Our values for the paper's claims, with one clustering and one way to count."""

from typing import TYPE_CHECKING

from hneg.io import store
from hneg.io.tables import read_csv, write_table
from hneg.markov.counts import count_transitions
from hneg.paper.claims import analyse
from hneg.paper.readings import measure_sweep
from hneg.paper.sweep_analysis import SweepAnalysis
from hneg.stages.labels import Labelled
from hneg.stages.sweep import Baseline, Swept, analysis_of, on_plane
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    claims = read_csv(settings["claims"])
    counts, lengths, plane = store.load_counts(folder / "counts.npz"), [], None
    if settings["frames"]:
        labelled = Labelled.load(folder)
        counts = count_transitions(labelled.microstates, counts.lag, settings["counting"])
        lengths = [len(dtraj) for dtraj in labelled.microstates.dtrajs]
        plane = on_plane(labelled.torsions, labelled.microstates, counts)
    if settings["swept"]:
        lumpings = Swept.load_for(folder, counts), Baseline.load_for(folder, counts)
        analysis = analysis_of(settings, *lumpings, SweepAnalysis)
    else:
        analysis = analyse(counts.chain, settings)
    own = claims[claims["system"] == snakemake.wildcards.system]
    write_table(snakemake.output[0], measure_sweep(own, counts, analysis, settings, lengths, plane))
