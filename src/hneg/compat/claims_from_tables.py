"""Version 1's `hneg.tables.claims`, which read our numbers off the figures' tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from hneg.arraytypes import Floats
from hneg.paper.claims import holds
from hneg.states import torsion_plane

Tables = Mapping[str, pd.DataFrame]


def measure(tables: Tables, facts: Mapping[str, float]) -> dict[str, float]:
    """Every quantity that resources/claims.csv may name, for one system."""
    posterior = tables["posterior"].query("method == 'HNEG'")
    best, ln_b = posterior.query("best == 1").iloc[0], posterior["ln_bayes_factor"]
    blocks = tables["blocks"]
    models = dict(list(blocks.query("item == 'model'").groupby("method")))
    pcca_blocks = blocks.query("item == 'block' and method == 'PCCA'")
    large = models["HNEG"]["large_states"].median()
    by_cutoff = tables["cutoffs"].query("cutoff >= 0.5").groupby(["threshold", "cutoff"])
    means = by_cutoff["states_above"].mean().groupby("threshold")
    bits, overlap = tables["information"].groupby("kind")["bits"].mean(), tables["overlap"]
    graph = tables["graph"]
    attractors = graph.query("panel == 'example' and attraction == 1")["level"]
    levels = graph.query("panel == 'example'")["level"]
    return {
        **facts,
        "configurations": len(posterior),
        "example_attractors": len(attractors),
        "example_first": (attractors == levels.min()).sum(),
        "example_last": (attractors == levels.max()).sum(),
        "best_states": best["states"],
        "best_ln_b": best["ln_bayes_factor"],
        "least_ln_b": ln_b.min(),
        "most_ln_b": ln_b.max(),
        "configurations_over_0": (ln_b > 0).sum(),
        "configurations_over_100": (ln_b > 100).sum(),
        "largest_state": 100 * tables["states"]["population"].max(),
        "block_states": len(pcca_blocks),
        "pcca_small": (pcca_blocks["population"] < blocks["threshold"].max()).sum(),
        "large_states": large,
        "most_states": posterior["states"].max(),
        "pcca_needs": models["PCCA"].loc[models["PCCA"]["large_states"] >= large, "states"].min(),
        "large_range": (means.max() - means.min()).max(),
        "mean_information": bits.get("HNEG", np.nan),
        "entropy": bits["entropy"],
        "pcca_information": bits["PCCA"],
        "random_information": bits["random"],
        "other_information": overlap["bits"].iloc[0],
        "best_large": overlap["best_state"].nunique(),
        "other_large": overlap["other_state"].nunique(),
        "minima": len(_minima(graph)),
        "minima_apart": len({_state_at(graph, minimum) for minimum in _minima(graph)}),
    }


def _points(graph: pd.DataFrame, item: str) -> Floats:
    return graph.reindex(columns=["phi", "psi"])[graph["item"] == item].to_numpy()


def _minima(graph: pd.DataFrame) -> Floats:
    return _points(graph, "minimum")


def _state_at(graph: pd.DataFrame, point: Floats) -> int:
    """The commonest macrostate among the bins within 10° of a point."""
    near = torsion_plane.apart(_points(graph, "region"), point) <= torsion_plane.BIN
    return int(graph.loc[graph["item"] == "region", "macrostate"][near].mode().iloc[0])


def _value(quantity: str, tables: Tables, measured: Mapping[str, float]) -> float:
    name, *point = quantity.split()
    if name != "to_minimum":
        return float(measured.get(name, np.nan))
    distances = torsion_plane.apart(_minima(tables["graph"]), np.array(point, float))
    return float(distances.min()) if len(distances) else np.nan


def claims_table(
    claims: pd.DataFrame, tables: Tables, facts: Mapping[str, float], stand_in: str | None
) -> pd.DataFrame:
    """The rows of one system. Stand-in data can neither reproduce a claim nor refute it."""
    measured, rows = measure(tables, facts), []
    # The tables hold no runs, so they cannot be compared with the source run.
    for claim in claims[claims["rule"] != "agrees"].to_dict("records"):
        ours = _value(claim["quantity"], tables, measured)
        rule, paper, tolerance = claim["rule"], claim["paper"], claim["tolerance"]
        met = holds(ours, paper, rule, tolerance)
        wording = f"within {tolerance:g}" if tolerance else "equal"
        rows.append(
            {
                "system": claim["system"],
                "claim": claim["claim"],
                "paper": paper,
                "ours": round(ours, 4),
                "rule": wording if rule == "within" else f"{rule} the paper's",
                "rule_met": "yes" if met else "no",
                "verdict": "stand-in data" if stand_in else "reproduced" if met else "differs",
                "data": stand_in or "",
            }
        )
    return pd.DataFrame(rows)
