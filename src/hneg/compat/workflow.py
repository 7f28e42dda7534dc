"""What version 2's workflow and notebook called, in terms of the catalogue and the stages."""

import html
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from hneg.arraytypes import Floats, Ints
from hneg.config import catalogue
from hneg.config.study import System, configurations_of
from hneg.io import store
from hneg.kinetics.with_memory import Kinetics
from hneg.lumping.partition import Partition
from hneg.lumping.refined.state_count import SizeScores, choose, nearby_lumpings
from hneg.markov.counts import Counts
from hneg.stages import arrays
from hneg.stages.result import Folder
from hneg.stages.sweep import Analysis, Baseline, Swept, analysis_of, on_plane
from hneg.states.material import Material
from hneg.states.survey import survey
from hneg.tables.surface import surface_table
from hneg.workflow.job import read_notes

PAPER_FIGURES = tuple(catalogue.OF_SWEEP)


def model_figures(system: System) -> tuple[str, ...]:
    return tuple(name for name in catalogue.figures(system) if name in catalogue.OF_MODEL)


def load_sweep(folder: Path, counts: Counts, system: System, kind: type[Analysis]) -> Analysis:
    facts = read_notes([str(folder / "work" / "hneg.json")])[1]
    models = arrays.load_models(folder / "work" / "hneg.npz")
    facts["configurations"] = configurations_of(system)
    macrostates = counts.widen(models[facts["best"]].labels)
    swept = Swept(counts.names, macrostates, models, counts.chain, facts=facts)
    return analysis_of(system, swept, Baseline.load_for(Folder(folder), counts), kind)


def load_torsions(folder: Path, counts: Counts) -> tuple[Floats, Ints] | None:
    torsions = store.load(folder / "work" / "torsions.npz")["torsions"]
    return on_plane(torsions, store.load_microstates(folder / "microstates.npz"), counts)


def as_html(title: str, states: pd.DataFrame, rates: Kinetics) -> str:
    table = states.assign(lifetime_with_memory=rates.lifetimes).to_html(index=False, border=0)
    return f"<div><p><b>{html.escape(title)}</b></p>{table}</div>"


def choose_with_nearby(
    counts: Counts,
    dtrajs: Sequence[Ints] | None = None,
    wanted: int | None = None,
    scored: SizeScores | None = None,
) -> tuple[Partition, list[Ints]]:
    choice = choose(counts, dtrajs, wanted, scored)
    return choice, nearby_lumpings(counts, dtrajs, int(choice.labels.max()) + 1)


def microstate_surface(counts: Counts, macrostates: Ints, populations: Floats) -> pd.DataFrame:
    found = survey(Material(), counts, macrostates, populations)
    return surface_table(found.plane, found.sample, populations)
