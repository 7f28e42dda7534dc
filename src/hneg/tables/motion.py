"""How the molecule moves, as tables: the routes, the timeline, and where to start further runs."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hneg.arraytypes import Ints
from hneg.io.time.origins import Origins
from hneg.kinetics.pathways import Pathways
from hneg.kinetics.restarts import Restarts
from hneg.states.frame_choice import evenly, frames_of_states
from hneg.tables.model import Clock

ARROW = " -> "
MOST_RUNS, COLUMNS = 200, 800  # of the timeline


def pathways_table(found: Pathways | None) -> pd.DataFrame:
    routes, shares = (found.routes, found.shares) if found else ([], np.empty(0))
    columns = {
        "pathway": [ARROW.join(map(str, route)) for route in routes],
        "share": shares,
        "cumulative": np.cumsum(shares),
        "source": [route[0] for route in routes],
        "target": [route[-1] for route in routes],
    }
    return pd.DataFrame(columns)


def committors_table(found: Pathways | None) -> pd.DataFrame:
    """`share` is the part of the net flux that passes through a state."""
    if found is None:
        return pd.DataFrame(columns=["macrostate", "committor", "share", "role"])
    states = np.arange(len(found.committor))
    roles = [np.isin(states, found.source), np.isin(states, found.target)]
    columns = {
        "macrostate": states,
        "committor": found.committor,
        "share": np.maximum(found.flux.sum(axis=0), found.flux.sum(axis=1)).clip(max=1),
        "role": np.select(roles, ["source", "target"], "between"),
    }
    return pd.DataFrame(columns)


def flux_table(found: Pathways | None) -> pd.DataFrame:
    """The committors, and a row for each net flux from `macrostate` to the state `to`."""
    flux = found.flux if found else np.zeros((0, 0))
    start, end = np.nonzero(flux > 1e-6)
    arrows = {"item": "arrow", "macrostate": start, "to": end, "share": flux[start, end]}
    return pd.concat([committors_table(found).assign(item="state"), pd.DataFrame(arrows)])


def runs_that_visit(macro: Sequence[Ints], states: int) -> Ints:
    return np.sum([np.bincount(path + 1, minlength=states + 1)[1:] > 0 for path in macro], axis=0)


def timeline_table(macro: Sequence[Ints], states: int, clock: Clock) -> pd.DataFrame:
    """Each stay that shows when some of the runs are looked at in at most COLUMNS even steps."""
    step = math.ceil(max(map(len, macro)) / COLUMNS)
    parts = []
    for run in evenly(len(macro), MOST_RUNS).tolist():
        seen = macro[run][::step]
        starts = np.flatnonzero(np.diff(seen, prepend=-2))
        bounds = np.append(starts * step, len(macro[run]))
        stays = {"start": clock(bounds[:-1]), "end": clock(bounds[1:]), "macrostate": seen[starts]}
        parts.append(pd.DataFrame({"item": "stay", "trajectory": run, **stays}))
    visits = {"macrostate": range(states), "runs": runs_that_visit(macro, states)}
    parts.append(pd.DataFrame({"item": "state", **visits, "of": len(macro)}))
    return pd.concat(parts, ignore_index=True).assign(unit=clock.unit)


def restarts_table(
    advice: Restarts, macro: Sequence[Ints], origins: Origins, clock: Clock
) -> pd.DataFrame:
    """A frame for each run. A state's frames are spread over it, as the model takes them to be."""
    counts = np.bincount(advice.states)
    places = np.empty(len(advice.states), int)
    for state, drawn in enumerate(frames_of_states(macro, counts)):
        places[advice.states == state] = np.resize(drawn, counts[state])
    table = origins.table(places).assign(
        length=float(clock(advice.frames)), unit=clock.unit, error_after=advice.error
    )
    table.insert(0, "macrostate", advice.states)
    return table
