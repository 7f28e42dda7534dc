"""The paper's claims in every reading of it: each combination of its three open choices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hneg.arraytypes import Floats, Ints
from hneg.kinetics import markov_model
from hneg.lumping.choices import PCCA_CUTS
from hneg.lumping.scores import Priors
from hneg.markov.counts import Counts
from hneg.paper import source_run
from hneg.paper.claims import ERRORS, judge, measure
from hneg.paper.sweep_analysis import SweepAnalysis, pcca_baseline

KEYS = ["clustering", "baseline", "counts"]
Measured = Mapping[str, float]


class Reading(NamedTuple):
    """The values of the settings `clustering`, `pcca_cut` and `counting`."""

    clustering: str
    baseline: str
    counts: str

    @classmethod
    def of(cls, system: Mapping[str, Any]) -> "Reading":
        return cls(system["clustering"], system["pcca_cut"], system["counting"])


def baselines(analysis: SweepAnalysis, system: Mapping[str, Any]) -> dict[str, SweepAnalysis]:
    """One sweep beside each kind of PCCA. `analysis` has the system's own."""
    settings = Priors(**system["priors"]), system["figures"]["pcca_states"]
    return {
        cut: analysis
        if cut == system["pcca_cut"]
        else replace(analysis, pcca=pcca_baseline(analysis.chain, analysis.models, *settings, cut))
        for cut in PCCA_CUTS
    }


def measure_sweep(
    claims: pd.DataFrame,
    counts: Counts,
    analysis: SweepAnalysis,
    system: Mapping[str, Any],
    lengths: Sequence[int],
    plane: tuple[Floats, Ints] | None,
) -> pd.DataFrame:
    """Our value of each quantity, with a row for each baseline. `lengths` are the trajectories'."""
    lumped = counts.lumped(counts.widen(analysis.best_model.labels))
    shared: dict[str, float] = {"microstates": len(counts.names)}
    shared |= {"trajectories": len(lengths), "frames": sum(lengths)} if lengths else {}
    if plane and system["timestep"]:
        runs = np.split(plane[0], np.cumsum(lengths)[:-1])
        shared |= source_run.measure(runs, system["timestep"])
    largest = 100 * markov_model.stationary(lumped).max()
    return pd.DataFrame(
        {
            "baseline": cut,
            **shared,
            "largest_state": largest,
            **measure(claims, each, system, plane),
        }
        for cut, each in baselines(analysis, system).items()
    )


def by_reading(sweeps: Mapping[tuple[str, str], pd.DataFrame]) -> dict[Reading, Measured]:
    """The rows of `measure_sweep`, which are given by their clustering and their counting."""
    return {
        Reading(clustering, row.pop("baseline"), counting): row
        for (clustering, counting), table in sweeps.items()
        for row in table.to_dict("records")
    }


def _errors_last(table: pd.DataFrame) -> pd.DataFrame:
    """New columns go at the end, where they move no older one."""
    return table[[*table.columns.drop(ERRORS), *ERRORS]]


def verdicts_table(
    claims: pd.DataFrame, measured: Mapping[Reading, Measured], system: Mapping[str, Any]
) -> pd.DataFrame:
    """A row for each claim in each reading. `default` marks the system's own reading."""
    table = pd.concat(
        judge(claims, values, system["stand_in"]).assign(
            **{column: claims[column].to_numpy() for column in ("quantity", "figure")},
            **reading._asdict(),
            default=reading == Reading.of(system),
        )
        for reading, values in measured.items()
    )
    return _errors_last(table)


def claims_table(verdicts: pd.DataFrame) -> pd.DataFrame:
    """The verdicts of the default reading, each with the number of readings in which it holds."""
    met = (verdicts["rule_met"] == "yes").groupby([verdicts["system"], verdicts["claim"]])
    table = verdicts.assign(holds_in=met.transform("sum"), readings=met.transform("size"))
    return _errors_last(table[table["default"]].drop(columns=[*KEYS, "default"]))


def conclusions_row(claims: pd.DataFrame, values: Measured) -> dict[str, float]:
    """The best model's size, and how the paper's general conclusions fare on any system."""
    conclusions = claims[claims["kind"] == "conclusion"]
    held = (judge(conclusions, values)["rule_met"] == "yes").sum()
    behind = {key: values[key] for key in (*conclusions["quantity"], "best_large", "pcca_needs")}
    return {"states": values["best_states"], "conclusions_held": held, **behind}


def readings_table(
    claims: pd.DataFrame, measured: Mapping[Reading, Measured], system: Mapping[str, Any]
) -> pd.DataFrame:
    """A row for each of a system's readings."""
    return pd.DataFrame(
        reading._asdict()
        | conclusions_row(claims, values)
        | {"default": reading == Reading.of(system), "data": system["stand_in"] or ""}
        for reading, values in measured.items()
    )
