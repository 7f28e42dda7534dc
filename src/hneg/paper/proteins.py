"""Other people's microstate trajectories: fetched, checked, and put through the paper's grid."""

import hashlib
import os
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hneg.arraytypes import Ints
from hneg.errors import InputError
from hneg.io.download import download
from hneg.io.tabular.assignments import read_assignments
from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.paper import quantities
from hneg.paper.claims import COLUMNS, by_clustering, judge


def checksum(dtrajs: Sequence[Ints]) -> str:
    """SHA-256 of the labels as little-endian 32-bit integers, whatever file they came in."""
    return hashlib.sha256(np.concatenate(dtrajs).astype("<i4").tobytes()).hexdigest()


def fetch(name: str, url: str, sha256: str) -> list[Ints]:
    """A protein's trajectories, from $HNEG_DATA/<name>/microstates.npz or else from `url`."""
    copy = Path(os.environ.get("HNEG_DATA", os.devnull), name, "microstates.npz")
    if copy.exists():
        source, microstates = str(copy), read_assignments([copy])
    else:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            download(url, path, f"Put a copy at $HNEG_DATA/{name}/microstates.npz.")
            try:
                source, microstates = url, read_assignments([path])
            except InputError as error:
                raise InputError(str(error).replace(str(path), url)) from None
    dtrajs = microstates.relabelled(microstates.names)
    if (found := checksum(dtrajs)) != sha256:
        raise InputError(
            f"{source}: The checksum of its labels is {found}, but the config expects {sha256}. "
            "These are not the data that it names."
        )
    return dtrajs


def replicate(
    claims: pd.DataFrame, microstates: Microstates, lag: int, system: Mapping[str, Any]
) -> pd.DataFrame:
    """The verdicts on the paper's conclusions, and the configurations that they rest on."""
    chain, parts = count_transitions(microstates, lag, system["counting"]).chain, []
    for clustering, analysis in by_clustering(chain, system).items():
        measured = quantities.of_sweep(analysis, None, system["seed"])
        verdicts = judge(claims[claims["kind"] == "conclusion"], measured)[COLUMNS]
        context = {x: measured[x] for x in ("best_states", "pcca_overtakes", "pcca_information")}
        tables = [
            verdicts[["claim", "ours", "rule", "rule_met"]].assign(item="claim", **context),
            quantities.by_configuration(analysis).assign(item="configuration"),
        ]
        parts.append(pd.concat(tables).assign(clustering=clustering))
    return pd.concat(parts)


def verdicts_table(table: pd.DataFrame) -> pd.DataFrame:
    """The claims alone, from the stacked tables of `replicate`."""
    columns = ["system", "claim", "ours", "rule", "rule_met", "best_states", "pcca_overtakes"]
    return table[table["item"] == "claim"].filter([*columns, "clustering"])
