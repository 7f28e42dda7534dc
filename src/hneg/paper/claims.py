"""The paper's claims, each judged by a rule that resources/claims.csv fixes in advance."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hneg.arraytypes import Floats, Ints
from hneg.lumping.choices import CLUSTERINGS
from hneg.lumping.hneg.levels import Configuration, grid
from hneg.lumping.hneg.sweep import best_index
from hneg.lumping.scores import Priors
from hneg.markov.chain import Chain
from hneg.paper import quantities
from hneg.paper.sweep_analysis import SweepAnalysis

COLUMNS = ["system", "claim", "paper", "ours", "rule", "rule_met", "verdict", "data", "kind"]
ERRORS = ["paper_error", "ours_error"]  # standard errors, where the rule is `agrees`


def holds(ours: float, paper: float, rule: str, tolerance: float) -> bool:
    """Whether our value meets a rule. NaN, a quantity that our results lack, never does."""
    met = {
        "within": abs(ours - paper) <= tolerance,
        "above": ours > paper,
        "below": ours < paper,
        "at least": ours >= paper,
        "at most": ours <= paper,
    }
    return bool(met[rule])


def analyse(chain: Chain, system: Mapping[str, Any]) -> SweepAnalysis:
    """Run the published method and its baseline with a system's settings, in this process."""
    priors, figures = Priors(**system["priors"]), system["figures"]
    analysis = SweepAnalysis.run(
        chain,
        grid(**system["grid"]),
        priors,
        system["eigenvalues"],
        figures["pcca_states"],
        system["clustering"],
        system["pcca_cut"],
    )
    states = system["states"] if system["method"] == "hneg" else None
    return replace(
        analysis,
        best=best_index(analysis.models, states),
        large=figures["large"],
        by_population=figures["weights"] == "population",
    )


def by_clustering(chain: Chain, system: Mapping[str, Any]) -> dict[str, SweepAnalysis]:
    """`analyse` with each clustering, the system's own first."""
    order = dict.fromkeys([system["clustering"], *CLUSTERINGS])
    return {each: analyse(chain, {**system, "clustering": each}) for each in order}


def measure(
    claims: pd.DataFrame,
    analysis: SweepAnalysis,
    system: Mapping[str, Any],
    plane: tuple[Floats, Ints] | None = None,
) -> dict[str, float]:
    """Our values for these claims.

    `system` holds the system's settings. `plane` gives φ and ψ of each frame, and the frame's
    microstate within the connected set.
    """
    figures = system["figures"]
    found = quantities.of_sweep(analysis, figures["block_states"], system["seed"])
    if figures["example"]:
        example = Configuration(system["grid"]["first"], **figures["example"])
        found |= quantities.of_example(analysis, example)
    if plane:
        states = np.append(analysis.best_model.labels, -1)[plane[1]]
        found |= quantities.of_plane(plane[0], states, claims["quantity"])
    return found


def _judged(claim: Mapping[str, Any], measured: Mapping[str, float]) -> dict[str, Any]:
    """Our value for one claim, the rule in words, and whether it is met."""
    ours = float(measured.get(claim["quantity"], math.nan))
    ours_error = float(measured.get(f"{claim['quantity']}_error", math.nan))
    paper_error = claim.get("error", math.nan)
    rule, tolerance = claim["rule"], claim["tolerance"]
    bound = claim["paper"] if math.isnan(claim["bound"]) else claim["bound"]
    if rule == "agrees":
        wording = f"within {tolerance:g} errors"
        rule, tolerance = "within", tolerance * math.hypot(ours_error, paper_error)
    elif rule == "within":
        wording = f"within {tolerance:g}" if tolerance else "equal"
    elif math.isnan(claim["bound"]):
        wording = f"{rule} the paper's"
    else:
        wording = f"{rule} {bound:g}"
    return {
        "ours": round(ours, 4),
        "rule": wording,
        "rule_met": "yes" if holds(ours, bound, rule, tolerance) else "no",
        "paper_error": paper_error,
        "ours_error": round(ours_error, 4),
    }


def judge(
    claims: pd.DataFrame, measured: Mapping[str, float], stand_in: str | None = None
) -> pd.DataFrame:
    """A verdict for each claim. Stand-in data can neither reproduce a claim nor refute it."""
    rows = []
    for claim in claims.to_dict("records"):
        row = claim | _judged(claim, measured)
        if stand_in:
            verdict = "stand-in data"
        elif row["rule_met"] == "no":
            verdict = "differs"
        else:
            verdict = "by design" if claim["kind"] == "design" else "reproduced"
        rows.append(row | {"verdict": verdict, "data": stand_in or ""})
    return pd.DataFrame(rows, columns=[*COLUMNS, *ERRORS])
