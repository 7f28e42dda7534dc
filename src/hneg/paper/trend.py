"""The trend with sampling: the published method is run on a share of the chains."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hneg.markov.counts import count_transitions
from hneg.markov.trajectories import Microstates
from hneg.paper import quantities
from hneg.paper.claims import analyse
from hneg.paper.readings import baselines, conclusions_row


def drawn_chains(
    microstates: Microstates, per_chain: int, share: float, seed: list[int]
) -> Microstates:
    """A random share of the chains. Each is `per_chain` trajectories that follow one another."""
    chains = math.ceil(len(microstates.dtrajs) / per_chain)
    taken = np.random.default_rng(seed).permutation(chains)[: max(1, round(share * chains))]
    kept = [dtraj for i, dtraj in enumerate(microstates.dtrajs) if i // per_chain in taken]
    return Microstates(kept, microstates.names)


def on_share(
    claims: pd.DataFrame, part: Microstates, lag: int, system: Mapping[str, Any]
) -> pd.DataFrame:
    """How the paper's conclusions fare on a part of the data, with a row for each baseline."""
    counts = count_transitions(part, lag, system["counting"])
    data = {"frames": sum(map(len, part.dtrajs)), "microstates": counts.chain.size}
    return pd.DataFrame(
        {"clustering": system["clustering"], "baseline": cut, **data}
        | conclusions_row(claims, quantities.of_sweep(analysis, None, system["seed"]))
        for cut, analysis in baselines(analyse(counts.chain, system), system).items()
    )


def with_paper(draws: pd.DataFrame, claims: pd.DataFrame) -> pd.DataFrame:
    """The draws of one system, and a last row with what the paper found on it."""
    own = claims[claims["system"] == draws["system"].iloc[0]]
    values = own.set_index("quantity")["paper"].rename({"best_states": "states"})
    paper = {key: values[key] for key in draws if key in values.index and key != "frames"}
    rows = [draws.assign(item="draw")]
    if paper:
        rows.append(pd.DataFrame([paper | {"item": "paper"}]))
    return pd.concat(rows, ignore_index=True)
