"""sites.csv, which has a row for each state, and site_rates.csv. Sites are numbered from 1."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from hneg.binding.measure import Sampled
from hneg.binding.sites import BOUND, ELSEWHERE, UNBOUND, Pose, Site, names_of
from hneg.findings.words import listed

POSE = 0.2  # nm from the reference, in half of a state's frames
OF_STATES = ("macrostate", "role", "name", "residues", "from_reference", "site")
OF_RATES = ("quantity", "value", "low", "high", "unit", "events", "quotable", "doubt")


def states_table(
    poses: Sequence[Pose],
    sites: Sequence[Site],
    chosen: Site | None,
    names: Sequence[str],
    sample: Sampled,
    reach_bulk: Any,
) -> pd.DataFrame:
    """`name` is what the page calls a state. Without a site, it is unbound if it is ever free."""
    numbers, rows = {x: number for number, site in enumerate(sites, 1) for x in site.states}, []
    for state, pose in enumerate(poses):
        residues = names_of(pose, names)
        rmsd = float(np.median(sample.from_reference[sample.state == state]))
        if residues:
            role = BOUND if chosen and state in chosen.states else ELSEWHERE
            name = f"bound at {listed(residues)}" + ", in the pose of the reference" * (
                rmsd <= POSE
            )
        elif reach_bulk[state]:
            role = name = UNBOUND
        else:
            role, name = ELSEWHERE, "on the receptor, at no one site"
        rows.append((state, role, name, " ".join(residues), rmsd, numbers.get(state)))
    return pd.DataFrame(rows, columns=OF_STATES).astype({"site": "Int64"})


def rates_table(
    sites: Sequence[Site], rates: Sequence[list[dict[str, Any]]], names: Sequence[str]
) -> pd.DataFrame:
    rows = [
        {"site": number, "residues": " ".join(names_of(site.poses[0], names))} | row
        for number, (site, own) in enumerate(zip(sites, rates, strict=True), 1)
        for row in own
    ]
    return pd.DataFrame(rows, columns=["site", "residues", *OF_RATES])


def empty() -> dict[str, pd.DataFrame]:
    return {
        "sites": pd.DataFrame(columns=OF_STATES),
        "site_rates": rates_table([], [], []),
        "binding": pd.DataFrame(columns=OF_RATES),
        "figures/sites": pd.DataFrame(columns=["item"]),
    }
