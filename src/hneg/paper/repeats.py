"""A system simulated anew, several times, to see how often each claim holds."""

import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import mdtraj
import numpy as np
import pandas as pd

from hneg.chemistry.selection import select_atoms
from hneg.chemistry.torsions import phi_and_psi, torsion_atoms
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.microstates.kcenters import kcenters
from hneg.paper.claims import by_clustering, judge, measure
from hneg.simulate.dynamics import run_job
from hneg.simulate.models import MODELS
from hneg.simulate.protocol import Protocol


def repeat(
    claims: pd.DataFrame, system: Mapping[str, Any], protocol: Protocol, jobs: Iterable[int]
) -> pd.DataFrame:
    """Simulate, cluster, lump and judge one data set. `system` holds its settings."""
    prepared = MODELS[protocol.model](protocol)
    with tempfile.TemporaryDirectory() as folder:
        checkpoint = Path(folder, "checkpoint.npz")
        runs = np.concatenate([run_job(prepared, protocol, job, checkpoint) for job in jobs])
    runs = runs[:, system["skip"] :: system["stride"]]
    frames = mdtraj.Trajectory(np.concatenate(runs), prepared.topology)
    atoms = select_atoms(frames.topology, system["atoms"])
    labels = kcenters(frames.xyz[:, atoms], system["microstates"], threads=1).labels
    microstates = Microstates.from_labels(list(labels.reshape(len(runs), -1)))
    counts = count_transitions(microstates, system["lag"], system["counting"])

    plane = None
    if (five := torsion_atoms(frames.topology, system["ramachandran"])) is not None:
        plane = phi_and_psi(frames.xyz, five), counts.widen(np.arange(counts.chain.size))[labels]
    judged = claims[~claims["kind"].isin(["design", "source"])]
    return pd.concat(
        judge(judged, measure(claims, analysis, system, plane), system["stand_in"]).assign(
            clustering=clustering, model=protocol.model
        )
        for clustering, analysis in by_clustering(counts.chain, system).items()
    )


def summary(verdicts: pd.DataFrame) -> pd.DataFrame:
    """How often each claim holds with each clustering, and the range of our values."""
    keys = list(verdicts.filter(["model", "clustering", "claim"]))
    groups = verdicts.assign(met=verdicts["rule_met"] == "yes").groupby(keys, sort=False)
    table = groups.agg(
        kind=("kind", "first"),
        paper=("paper", "first"),
        rule=("rule", "first"),
        holds=("met", "sum"),
        data_sets=("met", "size"),
        least=("ours", "min"),
        median=("ours", "median"),
        most=("ours", "max"),
    )
    return table.reset_index()[["claim", *table, *reversed(keys[:-1])]]
