"""The Markov model between the macrostates. Whether the frames are dynamics is decided here."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

from deeptime.markov.msm import MarkovStateModel

from hneg.arraytypes import Ints
from hneg.config.system import timestep_of
from hneg.io import store
from hneg.io.tables import lumping_table, read_lumping
from hneg.io.time.clocks import doubt_interval
from hneg.judgement.blind_spots import warn_of_no_order
from hneg.judgement.examine import examined_model
from hneg.kinetics.populations import as_estimated
from hneg.markov.counts import Counts
from hneg.stages import arrays
from hneg.stages.counting import Counted
from hneg.stages.lumping import Lumped
from hneg.stages.result import Folder, Result, Settings, Tables, stage
from hneg.tables.model import Clock, states_table

# `hneg.load` needs these to tell how the model was made.
REMEMBERED = (
    "method",
    "states",
    "grid",
    "eigenvalues",
    "clustering",
    "priors",
    "kinetics",
    "stand_in",
)


@dataclass(eq=False)
class Fitted(Result):
    """A system's model, with all that it was made from. Every later stage starts from this."""

    counted: Counted
    macrostates: Ints  # of all the microstates; -1 for those that are not connected
    model: MarkovStateModel
    clock: Clock
    step: str = field(default="model", kw_only=True)

    @property
    def counts(self) -> Counts:
        return self.counted.counts

    @property
    def dynamics(self) -> bool:
        """Whether the frames can give rates."""
        return self.facts["dynamics"]

    @property
    def as_estimated(self) -> Counts:
        """The counts, with the microstates' weights only if the populations come from those."""
        return as_estimated(self.counts, self.facts["estimator"])

    @cached_property
    def macro(self) -> list[Ints]:
        """The macrostate trajectories. Counts alone have none."""
        microstates = self.counted.microstates
        return microstates.relabelled(self.macrostates) if microstates else []

    def tables(self) -> Tables:
        how = self.facts["estimator"], self.dynamics, self.counted.microstates
        return {
            "lumping": lumping_table(self.counts.names, self.macrostates),
            "states": states_table(self.counts, self.macrostates, self.model, self.clock, *how),
        }

    def save(self, folder: Folder) -> None:
        super().save(folder)
        arrays.save_model(folder / "work/model.npz", self.model, self.clock.timestep)
        if self.macro:
            path, findings = folder / "macrostate_trajectories.npz", self.counts.findings
            store.save_trajectories(path, self.macro, findings)

    @classmethod
    def load(cls, folder: Folder) -> Self:
        model, timestep = arrays.load_model(folder / "work/model.npz")
        macrostates, notes = read_lumping(folder / "lumping.csv"), folder.notes("model")
        return cls(Counted.load(folder), macrostates, model, Clock(timestep), **notes)


def _clock(settings: Settings, counted: Counted) -> Clock:
    if given := timestep_of(dict(settings)):
        return Clock(given)
    recorded = float(counted.origins.timeline.timestep) if counted.origins else 0.0
    doubt_interval(recorded / settings["stride"])
    return Clock(recorded or None)


def _look_for_swaps(settings: Settings, fitted: Fitted) -> None:
    """The RMSD may have made states of a swap of equivalent atoms."""
    from hneg.stages.clustering import source_of
    from hneg.states.descriptors.swaps import warn_of_swaps

    assert fitted.counted.origins
    timeline = fitted.counted.origins.timeline
    warn_of_swaps(source_of(settings), timeline, fitted.macro, fitted.model.n_states)


@stage
def fit_model(settings: Settings, counted: Counted, lumped: Lumped) -> Fitted:
    """Estimate the plain Markov model, and check that the frames can carry it.

    Parameters
    ----------
    settings : mapping
        `timestep`, `stride`, `features`, the keys in `REMEMBERED`, and how to read trajectories.
    counted : Counted
        The counts, and their frames.
    lumped : Lumped
        The macrostates.

    Returns
    -------
    Fitted
    """
    counts, macrostates, clock = counted.counts, lumped.macrostates, _clock(settings, counted)
    model, estimator, dynamics = examined_model(
        counts, macrostates, counted.microstates, settings["kinetics"]
    )
    # States that are the user's own labels do not rest on the order.
    if counted.microstates and not counted.of_neighbours and model.n_states < len(counts.names):
        warn_of_no_order(counted.microstates)
    facts = {
        "settings": {key: settings[key] for key in REMEMBERED},
        "timestep": clock.timestep,
        "estimator": estimator,
        "dynamics": dynamics,
        "lag": counts.lag,
        "microstates": len(counts.names),
        "left_out": counts.left_out,
    }
    if "configuration" in lumped.facts:
        facts["configuration"] = lumped.facts["configuration"]
    fitted = Fitted(counted, macrostates, model, clock, findings=lumped.findings, facts=facts)
    if settings["features"] == "rmsd" and not len(counted.cloud.place):
        _look_for_swaps(settings, fitted)
    return fitted
