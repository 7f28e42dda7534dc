"""Where the partner is in each state. States in the same place are the poses of one site."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hneg.arraytypes import Floats, Ints
from hneg.chemistry.contacts import BEAD_CONTACT, CONTACT
from hneg.errors import InputError
from hneg.findings import warn
from hneg.findings.words import named_states

STEADY = 0.25  # nm between the quartiles of a distance, if a site makes no contact
SLACK = 0.1  # nm by which the distances of a copy in a pose may be off, as a root mean square
SAME_PLACE = 0.5  # of the residues that either of two poses touches on average, both touch
MOST_NAMED = 6
BOUND, UNBOUND, ELSEWHERE = "bound", "unbound", "elsewhere"


def _deviation(distances: Floats, usual: Floats) -> Floats:
    return np.sqrt(np.sum((distances - usual) ** 2, axis=-1) / max(len(usual), 1))


class Pose(NamedTuple):
    """Residues that the partner keeps to. A state in which it wanders has none."""

    residues: Ints  # columns of `Complex.distances`, the closest first
    usual: Floats = np.empty(0)  # its distance from each, if a state shows that
    slack: float = SLACK

    def holds(self, distances: Floats) -> Any:
        own = distances[..., self.residues]
        if not len(self.usual):
            return np.mean(own <= CONTACT, axis=-1) >= 0.5
        return _deviation(own, self.usual) <= self.slack

    def overlap(self, residues: Ints) -> float:
        both = len(np.intersect1d(self.residues, residues))
        return 2 * both / (len(self.residues) + len(residues))


@dataclass(eq=False)
class Site:
    states: list[int] = field(default_factory=list)
    poses: list[Pose] = field(default_factory=list)  # the most populated first

    def holds(self, distances: Floats) -> Any:
        """Whether a copy is here, from its distances to the residues on the last axis."""
        return np.any([pose.holds(distances) for pose in self.poses], axis=0)

    def overlap(self, residues: Ints) -> float:
        return max(pose.overlap(residues) for pose in self.poses)


def names_of(pose: Pose, names: Sequence[str]) -> list[str]:
    return [names[column] for column in np.sort(pose.residues[:MOST_NAMED])]


def poses_of(distances: Floats, state: Ints) -> list[Pose]:
    """For each state, from a sample's distances (frames, residues) to the nearest copy.

    A pose has the residues that the partner touches in most frames. Only if no state has any, it
    has those to which the partner keeps close, as in a coarse model.
    """
    rows = [state == each for each in range(state.max() + 1)]
    quartiles = [np.quantile(distances[x], [0.25, 0.5, 0.75], axis=0) for x in rows]
    low, middle, high = np.stack(quartiles, axis=1)
    near = middle <= CONTACT
    if not near.any():
        near = (middle <= BEAD_CONTACT) & (high - low <= STEADY)
    found = []
    for own, typical, frames in zip(near, middle, rows, strict=True):
        residues = np.argsort(np.where(own, typical, np.inf), kind="stable")[: own.sum()]
        usual = typical[residues]
        spread = np.quantile(_deviation(distances[frames][:, residues], usual), 0.75)
        found.append(Pose(residues, usual, max(SLACK, float(spread))))
    return found


def sites_of(poses: Sequence[Pose]) -> list[Site]:
    """A pose is compared with a site's first, so that a row of neighbours does not become one."""
    sites: list[Site] = []
    for state, pose in enumerate(poses):
        if not len(pose.residues):
            continue
        site = max(sites, key=lambda x: x.poses[0].overlap(pose.residues), default=None)
        if not site or site.poses[0].overlap(pose.residues) < SAME_PLACE:
            sites.append(site := Site())
        site.states.append(state)
        site.poses.append(pose)
    return sites


def of_states(
    sites: list[Site], bound: Sequence[int], states: int
) -> tuple[list[Site], list[Site]]:
    """The sites with those of the `bound` states made one, and a list of that one."""
    if max(bound) >= states:
        raise InputError(f"bound names state {max(bound)}, but the last is {states - 1}.")
    named = [site for site in sites if set(site.states) & set(bound)]
    if loose := sorted(set(bound) - {state for site in named for state in site.states}):
        text = f"`bound` names {named_states(loose)}, where the partner keeps to no site."
        warn("input", f"{text} That is not counted as bound.")
    if len(named) <= 1:
        return sites, named
    warn("input", f"The states of `bound` lie at {len(named)} sites, which are added up as one.")
    joined = Site(
        [x for site in named for x in site.states], [x for site in named for x in site.poses]
    )
    return [joined, *(site for site in sites if site not in named)], [joined]


def at_residues(
    sites: list[Site], residues: Ints, least: float, key: str
) -> tuple[list[Site], list[Site]]:
    """The sites, and those that overlap these residues by more than `least`, and nearly best.

    If no state lies there, the residues themselves are added as a site.
    """
    overlaps = np.array([site.overlap(residues) for site in sites])
    if overlaps.max(initial=0) > least:
        return sites, [
            x
            for x, own in zip(sites, overlaps, strict=True)
            if own > max(least, overlaps.max() / 2)
        ]
    text = (
        f"No state has the partner at the residues of `{key}`, so it binds there seldom or never."
    )
    warn("input", f"{text} It counts as bound while it touches half of them.")
    added = Site([], [Pose(residues)])
    return [*sites, added], [added]
