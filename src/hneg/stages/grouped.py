"""The stages of a group, whose systems share their microstates and their macrostates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from hneg.arraytypes import Ints
from hneg.config.study import configurations_of
from hneg.errors import InputError
from hneg.findings import gathering, raise_again, warn
from hneg.groups import handover, states
from hneg.groups.differences import Estimates, differences, populations_table
from hneg.groups.features import common_features
from hneg.groups.microstates import shared_microstates
from hneg.groups.surfaces import Placed, on_eigenvectors, surfaces_table
from hneg.io import store
from hneg.io.tables import lumping_table, read_csv, read_lumping
from hneg.lumping.scores import Priors
from hneg.markov.counts import Counts
from hneg.microstates.recipe import Made, Recipe
from hneg.stages.counting import Counted
from hneg.stages.lumping import SHARED, Lumped
from hneg.stages.model import Fitted
from hneg.stages.result import Folder, Result, Settings, Tables, Tabulated, stage

LUMPED_BY = ("method", "states", "grid", "priors", "eigenvalues", "clustering", "pcca_cut")


@dataclass(eq=False)
class SharedCenters(Result):
    """The same microstates, as each system of the group has them."""

    made: list[Made]
    step: str = field(default="centers", kw_only=True)

    def save(self, folder: Folder) -> None:
        super().save(folder)
        handover.save_made(folder / "work/centers.npz", self.made)


@dataclass(eq=False)
class SharedStates(Result):
    """The pooled counts, and the macrostate of each of their microstates."""

    counts: Counts
    macrostates: Ints
    step: str = field(default="states", kw_only=True)

    def tables(self) -> Tables:
        return {"lumping": lumping_table(self.counts.names, self.macrostates)}

    def save(self, folder: Folder) -> None:
        super().save(folder)
        store.save_counts(folder / "work/counts.npz", self.counts)

    @classmethod
    def load(cls, folder: Folder) -> Self:
        counts = store.load_counts(folder / "work/counts.npz")
        return cls(counts, read_lumping(folder / "lumping.csv"), **folder.notes("states"))


class Compared(NamedTuple):
    """What the comparison takes from one system."""

    fitted: Fitted
    visited: Ints  # the group's number for each of its states
    estimates: Tables  # its populations, and any lifetimes and passage times, with their intervals
    placed: Placed | None  # its frames on the group's surface, unless its coordinates are its own

    @classmethod
    def load(cls, folder: Folder) -> Self:
        fitted, names = Fitted.load(folder), ["populations"]
        if fitted.facts["settings"]["kinetics"]:
            names += ["lifetimes", "passage_times"]
        return cls(
            fitted,
            np.array(folder.notes(SHARED)["facts"]["group_states"]),
            {name: read_csv(folder / f"{name}.csv") for name in names},
            handover.load_placed(folder / "work/plane.npz"),
        )


@stage
def shared_centers(recipes: Mapping[str, Recipe], threads: int | None = None) -> SharedCenters:
    """Choose features that all the systems have, and one set of centres.

    Parameters
    ----------
    recipes : mapping
        The files and the settings of each system.
    threads : int, optional
        By default, all cores are used.

    Returns
    -------
    SharedCenters
    """
    with gathering(aloud=False):  # each system warns of its own files
        for recipe in recipes.values():
            recipe.check()
        try:
            common = common_features(recipes)
        except InputError as error:
            raise InputError(f"The systems {list(recipes)} cannot be compared. {error}") from None
        made = shared_microstates(list(recipes.values()), common.candidates, threads)
    return SharedCenters(made, facts={"left_out": common.left_out})


@stage
def shared_states(settings: Settings, members: Sequence[Counted]) -> SharedStates:
    """Lump the counts of all the systems together.

    Parameters
    ----------
    settings : mapping
        The keys in `LUMPED_BY`.
    members : sequence of Counted
        Those of each system.

    Returns
    -------
    SharedStates
    """
    options = {key: settings[key] for key in LUMPED_BY if key != "grid"}
    options["configurations"] = configurations_of(dict(settings))
    options["priors"] = Priors(**settings["priors"])
    pooled = [states.Member(each.counts, each.microstates, each.cloud) for each in members]
    return SharedStates(*states.shared_states(pooled, **options))


@stage
def own_states(counted: Counted, shared: SharedStates) -> Lumped:
    """Give one system's microstates the group's macrostates.

    Parameters
    ----------
    counted : Counted
        The system's counts.
    shared : SharedStates
        The group's lumping.

    Returns
    -------
    Lumped
    """
    counts = counted.counts
    macrostates, visited = states.own_states(counts, shared.counts.names, shared.macrostates)
    raise_again(shared.findings)
    if moved := [f"its {own} is {x}" for own, x in enumerate(visited.tolist()) if own != x]:
        warn(
            "lumping",
            "This system skips a state of its group, so its own tables and figures number some "
            f"states otherwise than the comparison does: {', '.join(moved)} there.",
        )
    facts = {"group_states": visited.tolist()}
    return Lumped(counts.names, macrostates, step=SHARED, findings=counted.findings, facts=facts)


def compare(shared: SharedStates, members: Mapping[str, Compared]) -> Tabulated:
    """Find how the systems differ from the first, and put their surfaces on the same axes.

    Parameters
    ----------
    shared : SharedStates
        The group's lumping.
    members : mapping
        The results of each system, by its name.

    Returns
    -------
    Tabulated
    """
    size, estimates, surfaces = shared.macrostates.max() + 1, {}, {}
    for name, (fitted, visited, tables, placed) in members.items():
        frames = fitted.counted.facts.get("frames", np.nan)
        time = float(fitted.clock(frames)) if fitted.dynamics else np.nan
        estimates[name] = Estimates.of(tables, visited, size, time, fitted.clock.unit)
        if (origins := fitted.counted.origins) and not fitted.clock.timestep:
            estimates[name] = estimates[name].in_steps(int(origins.timeline.pieces[0, 4]))
        placed = placed or on_eigenvectors(fitted.counts, fitted.macrostates, shared.counts)
        surfaces[name] = placed, fitted.model.stationary_distribution, visited
    figures = {
        "figures/populations": populations_table(estimates),
        "figures/surfaces": surfaces_table(surfaces),
    }
    return Tabulated({"differences": differences(estimates), **figures})
