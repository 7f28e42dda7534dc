"""Every figure by name. The rules, the page and the clean-up all read this list.

Functions are named as text, because the list itself must load quickly.
"""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any, NamedTuple


class Entry(NamedTuple):
    draw: str  # a function from the table to a Matplotlib figure
    place: str = ""  # where the page shows it: the argument of a `show` in system.html
    needs: str = ""  # words from `plan.model_figures`, with spaces between
    table: str = ""  # a function from a `Fitted` to the table, unless another job writes that


# About a system's recommended model.
OF_MODEL = {
    "surface": Entry("hneg.figures.surface:surface", "surface"),
    "structures": Entry("hneg.figures.structures:structures", "structures", "structures"),
    "pathways": Entry("hneg.figures.motion:pathways", "routes", "kinetics"),
    "network": Entry(
        "hneg.figures.graphs:network", "network", "kinetics", "hneg.tables.graphs:network"
    ),
    "timeline": Entry(
        "hneg.figures.motion:timeline", "sampling", "frames", "hneg.tables.motion:timeline"
    ),
    "merging": Entry("hneg.figures.motion:merging", "merging", "kinetics"),
    "timescales": Entry("hneg.figures.model:timescales", "checks", "frames kinetics"),
    "chapman_kolmogorov": Entry(
        "hneg.figures.model:chapman_kolmogorov", "checks", "frames kinetics"
    ),
    "uncertainty": Entry("hneg.figures.model:uncertainty", "checks", "bootstrap"),
    "refined": Entry("hneg.figures.model:refined", "methods", "unweighted"),
}
# The paper's Figures 2 to 9, for any system.
OF_SWEEP = {
    "graph": Entry("hneg.figures.graphs:graph", "diagnostics"),
    **{
        name: Entry(f"hneg.figures.paper.diagnostics:{name}", "diagnostics")
        for name in ("posterior", "blocks", "cutoffs", "information", "overlap")
    },
}
OF_SYSTEM = OF_MODEL | OF_SWEEP
# The job that makes the table of one of these also draws it.
OF_STUDY = {
    "schematic": Entry("hneg.figures.graphs:schematic"),
    "surfaces": Entry("hneg.figures.surface:surfaces"),
    "comparison": Entry("hneg.figures.comparison:comparison"),
    "nystrom": Entry("hneg.figures.paper.nystrom_error:nystrom"),
    "replicate": Entry("hneg.figures.paper.proteins:replicate"),
    "readings": Entry("hneg.figures.paper.readings:readings"),
    "trend": Entry("hneg.figures.paper.readings:trend"),
    "source": Entry("hneg.figures.paper.source_run:source"),
}
BESIDE_PAPER = ("nystrom", "readings", "source")  # on the page of the paper's study


def function(kind: str, role: str) -> Callable[[Any], Any]:
    """A figure's `draw` or `table`."""
    return resolve_name(getattr((OF_SYSTEM | OF_STUDY)[kind], role))
