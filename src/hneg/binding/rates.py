"""binding.csv: the rates of binding and unbinding, and the standard free energy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import constants

from hneg.arraytypes import Floats, Ints
from hneg.biased.conventions import thermal_energy
from hneg.binding.sites import BOUND, UNBOUND
from hneg.findings import Finding, gathering
from hneg.judgement.examine import examined_model, examined_rates, of_the_data
from hneg.judgement.quotable import doubts
from hneg.kinetics.intervals import with_ends_swapped
from hneg.kinetics.one_way import UNSEEN
from hneg.kinetics.with_memory import joined_model
from hneg.markov.counts import Counts
from hneg.markov.trajectories import Microstates


class Conditions(NamedTuple):
    """What is not known is NaN."""

    concentration: float  # of the partner, in mol/l
    timestep: float  # ps
    temperature: float  # K


class Exchange(NamedTuple):
    """Each quantity is a value with its low and its high end. Times are in frames."""

    binding: Floats
    unbinding: Floats
    odds: Floats  # of being bound, against being free
    events: Floats  # of binding, and of unbinding
    doubts: tuple[str, ...] = ("never seen",) * 3  # why each may not be quoted, or ""


def concentration(copies: int, volume: float) -> float:
    """In mol/l, for a volume in nm³."""
    return copies / (constants.N_A * volume * 1e-24)


def exchange(
    counts: Counts,
    macrostates: Ints,
    microstates: Microstates,
    roles: Sequence[str],
    dynamics: bool = True,
    raised: Sequence[Finding] = (),
) -> Exchange:
    """From a model in which the unbound states are one, and the bound states are one."""
    nothing, frames = np.full(3, np.nan), sum(map(len, microstates.dtrajs))
    if not {BOUND, UNBOUND} <= set(roles):
        never = np.array([np.nan, frames / UNSEEN, np.inf]) if dynamics else nothing
        on, off = never if UNBOUND in roles else nothing, never if BOUND in roles else nothing
        return Exchange(on, off, nothing, np.zeros(2))
    numbers = [{UNBOUND: 0, BOUND: 1}.get(role, 2 + state) for state, role in enumerate(roles)]
    merged = np.append(np.unique(numbers, return_inverse=True)[1], -1)[macrostates]
    with gathering(aloud=False) as found:
        model, _, dynamics = examined_model(counts, merged, microstates, dynamics)
        rates = examined_rates(counts, merged, microstates, model, dynamics)
    findings = [*(each for each in raised if not (each.states or each.processes)), *found()]
    intervals, joined = rates.intervals(), joined_model(rates)
    why = doubts(findings + of_the_data(findings, rates, intervals), rates, intervals)
    on, off = (
        np.append(rates.passage_times[x], intervals.passage_times[:, *x]) for x in ((0, 1), (1, 0))
    )
    free, bound = np.vstack([model.stationary_distribution, intervals.populations])[:, :2].T
    with np.errstate(all="ignore"):
        odds = bound / with_ends_swapped(free)
        if joined and not (joined.seen[0, 1] and joined.seen[1, 0]):
            odds = off / with_ends_swapped(on)  # the populations say nothing then
    events = np.rint(joined.events[[0, 1], [1, 0]]) if joined else nothing[:2]
    of_odds = why["populations"][1] or why["populations"][0]
    return Exchange(on, off, odds, events, (*why["passage_times"][[0, 1], [1, 0]], of_odds))


def binding_table(found: Exchange, conditions: Conditions) -> pd.DataFrame:
    """Without a temperature, the free energy is in kT."""
    molar, picoseconds, temperature = conditions
    kt, unit = (1.0, "kT") if np.isnan(temperature) else (thermal_energy(temperature), "kJ/mol")
    with np.errstate(all="ignore"):
        on, off = (
            1e12 / (picoseconds * with_ends_swapped(x)) for x in (found.binding, found.unbinding)
        )
        energy = -kt * np.log(with_ends_swapped(found.odds) / molar)
    rows = [
        ("k_on", *(on / molar), "1/(M s)", found.events[0]),
        ("k_off", *off, "1/s", found.events[1]),
        ("delta_g", *energy, unit, found.events.min()),
    ]
    table = pd.DataFrame(rows, columns=["quantity", "value", "low", "high", "unit", "events"])
    # The times may be sound where the timestep or the box is missing.
    reasons = np.where(table["value"].isna() & np.equal(found.doubts, ""), "unknown", found.doubts)
    return table.assign(quotable=reasons == "", doubt=reasons)
