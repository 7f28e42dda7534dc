"""Whether files whose names and clocks follow on do continue each other.

In adaptive sampling and weighted ensembles they seldom do, and each false join would count a jump.
"""

import re
from collections.abc import Callable, Sequence

import numpy as np

from hneg.arraytypes import Floats
from hneg.findings import warn
from hneg.limits import FALSE_ALARM

Frame = tuple[int, int]  # a file, and a frame of it
Step = tuple[Frame, Frame]
# How two frames differ, in one or more numbers that need not have the same scale.
Change = Callable[[Frame, Frame], Floats]
ORDINARY = 40  # steps within the files that show what is usual
JUMP, RARE = 2.0, 0.05  # a jump is twice the step that this share of the ordinary ones exceed
WESTPA = re.compile(r"(^|[/\\])traj_segs[/\\]")


def false_joins(joins: Sequence[Step], ordinary: Sequence[Step], change: Change) -> set[Step]:
    """Those that are jumps. If the joins are larger steps as a whole, none of them is believed."""
    if not (joins and ordinary):
        return set()
    from scipy.stats import binomtest, mannwhitneyu  # slow to load, and most data have no joins

    usual, across = (np.array([change(*step) for step in x], float) for x in (ordinary, joins))
    scale = np.sqrt(np.mean(usual**2, axis=0))
    scale[scale == 0] = np.inf if scale.any() else 1
    within, between = (np.linalg.norm(x / scale, axis=1).round(6) for x in (usual, across))
    # Labels that differ say nothing of how far the molecule has gone.
    is_measured = not np.isin([*usual.flat, *across.flat], (0, 1)).all()
    limit = JUMP * np.quantile(within, 1 - RARE) if is_measured else np.inf
    jumps = {join for join, size in zip(joins, between, strict=True) if size > limit}
    # A false join within one state looks like any other step, so the others have to speak for it.
    chances = [binomtest(len(jumps), len(joins), RARE, alternative="greater").pvalue]
    if np.ptp([*within, *between]):
        chances.append(mannwhitneyu(between, within, alternative="greater").pvalue)
    if min(chances) >= FALSE_ALARM:
        return jumps
    warn(
        "input",
        f"The names and times of the files suggest {len(joins):,} joins, but the frames jump "
        "there, as in adaptive sampling or a weighted ensemble. So they are not joined.",
    )
    return set(joins)


def warn_of_ensemble(names: Sequence[str]) -> None:
    if len(names) > 1 and all(map(WESTPA.search, names)):
        warn(
            "input",
            "These files are laid out as WESTPA's are. The weights and the recycling of a weighted "
            "ensemble are not used, so the populations and rates may be off.",
        )
