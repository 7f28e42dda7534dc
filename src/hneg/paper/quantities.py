"""Our value of each quantity that resources/claims.csv names."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from hneg.arraytypes import Floats, Ints
from hneg.lumping.hneg.levels import Configuration
from hneg.paper.sweep_analysis import THRESHOLDS, SweepAnalysis
from hneg.states import torsion_plane

PLATEAU = 0.5  # the paper says that the large states level off from this cutoff on
LN_B_RANGE = 250, 500  # of trpzip2's configurations, in the caption of the paper's Figure 4
SAME_MINIMUM = 30  # degrees; a minimum of ours stands for the paper's if it is this near


def by_configuration(analysis: SweepAnalysis) -> pd.DataFrame:
    """A row for each configuration, with all that the paper's conclusions rest on."""
    rows = [
        {
            "cutoff": configuration.cutoff,
            "levels": configuration.levels,
            "states": model.states,
            "large": analysis.large_states(model),
            "pcca_large": analysis.large_states(analysis.pcca_like(model)),
            **{f"above_{100 * t:g}": analysis.large_states(model, t) for t in THRESHOLDS},
            "bits": analysis.bits(model.labels),
        }
        for configuration, model in zip(analysis.configurations, analysis.models, strict=True)
    ]
    table = pd.DataFrame(rows).assign(ln_bayes_factor=analysis.ln_bayes_factors())
    return table.assign(best=(table.index == analysis.best).astype(int))


def of_sweep(analysis: SweepAnalysis, block_states: int | None, seed: int) -> dict[str, float]:
    """The quantities that any system has. One that does not exist in these results is NaN."""
    table, best = by_configuration(analysis), analysis.best_model
    ln_b, large = table["ln_bayes_factor"], table["large"].median()
    plateau = table[table["cutoff"] >= PLATEAU].groupby("cutoff").mean().filter(like="above_")
    # A count that is always 1 has not levelled off: the method has found nothing.
    drift = (plateau.max() - plateau.min()) / plateau.mean() if large >= 2 else pd.Series([np.nan])
    blocks = analysis.pcca_like(analysis.model_of_size(block_states))
    mean_bits = table["bits"].drop(analysis.best).mean()
    pcca_bits = analysis.bits(analysis.pcca_like(best).labels)
    other = analysis.models[analysis.representative()]
    enough = (model.states for model in analysis.pcca if analysis.large_states(model) >= large)
    return {
        "configurations": len(table),
        "largest_microstate": 100 * analysis.chain.shares(np.arange(analysis.chain.size)).max(),
        "share_over_0": 100 * (ln_b > 1e-6).mean(),
        "more_large_states": (table["large"] - table["pcca_large"]).median(),
        "large_drift": 100 * drift.max(),
        "more_information": mean_bits - pcca_bits,
        "best_states": best.states,
        "best_ln_b": ln_b[analysis.best],
        "least_ln_b": ln_b.min(),
        "most_ln_b": ln_b.max(),
        "configurations_over_0": (ln_b > 1e-6).sum(),
        "configurations_over_100": (ln_b > 100).sum(),
        "configurations_in_range": ln_b.between(*LN_B_RANGE).sum(),
        "largest_share": 100 * analysis.chain.shares(best.labels).max(),
        "pcca_overtakes": analysis.pcca_overtakes() or np.nan,
        "block_states": blocks.states,
        "pcca_small": blocks.states - analysis.large_states(blocks),
        "large_states": large,
        "most_states": table["states"].max(),
        "pcca_needs": next(enough, np.nan),
        "large_range": (plateau.max() - plateau.min()).max(),
        "mean_information": mean_bits,
        "entropy": analysis.bits(best.labels),
        "pcca_information": pcca_bits,
        "random_information": np.mean([analysis.bits(x) for x in analysis.random_lumpings(seed)]),
        "other_information": analysis.bits(other.labels),
        "best_large": analysis.large_states(best),
        "other_large": analysis.large_states(other),
    }


def of_example(analysis: SweepAnalysis, example: Configuration) -> dict[str, float]:
    """How many attraction nodes one graph has, and on which levels."""
    _, graph = analysis.lumping_and_graph(example)
    levels = graph.level[graph.attractors]
    return {
        "example_attractors": len(levels),
        "example_first": np.sum(levels == 0),
        "example_last": np.sum(levels == example.levels - 1),
    }


def own_share(inside: np.ndarray, states: Ints) -> float:
    """The largest share of a basin's frames that one state of its own holds.

    `inside` marks the basin's frames, and `states` is each frame's macrostate. A state is the
    basin's own if most of its frames lie there. So the share is 1 for a basin that is one state,
    about 0.5 for one that is split in two, and 0 for one that is merged into a larger basin.
    """
    in_basin = np.bincount(states + 1, inside)[1:]
    own = in_basin > np.bincount(states + 1)[1:] / 2
    return float(in_basin[own].max(initial=0) / inside.sum())


def of_plane(torsions: Floats, states: Ints, quantities: Iterable[str]) -> dict[str, float]:
    """The number of minima, and each of `quantities` that names a point, as "own_share 40 60"."""
    minima, reached = torsion_plane.minima(torsions), torsion_plane.basin_minima(torsions)
    found: dict[str, float] = {"minima": len(minima)}
    if not len(minima):
        return found
    for quantity in quantities:
        name, *point = quantity.split()
        if point:
            distances = torsion_plane.apart(minima, np.array(point, float))
            if name == "to_minimum":
                found[quantity] = distances.min()
            elif distances.min() <= SAME_MINIMUM:
                inside = (reached == minima[distances.argmin()]).all(axis=1)
                found[quantity] = 100 * own_share(inside, states)
    return found
