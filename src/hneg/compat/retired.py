"""What earlier releases had, and the package itself no longer uses."""

import re
import struct
from collections.abc import Mapping
from pathlib import Path

from hneg.arraytypes import Ints
from hneg.chemistry.contacts import BEAD_CONTACT
from hneg.errors import InputError
from hneg.io.atomic import PathLike
from hneg.io.coordinates.truncation import TRUNCATED
from hneg.io.tabular.roles import PLUMED_BIAS
from hneg.lumping.hneg.barriers import assign_rest
from hneg.lumping.hneg.basins import basins
from hneg.lumping.hneg.graph import Graph, build_graph
from hneg.lumping.hneg.levels import Configuration, level_sizes, ranking
from hneg.markov.chain import Chain

CONTACT = BEAD_CONTACT
BIAS = PLUMED_BIAS
MOST_NAMED, FAR_BEYOND = 5, 3


def graph_of(chain: Chain, configuration: Configuration, clusters: Mapping[int, Ints]) -> Graph:
    """The graph of a configuration, from `cluster_levels`."""
    sizes = level_sizes(chain.population, configuration.fractions)
    return build_graph(ranking(chain.population), [clusters[int(size)] for size in sizes])


def lump_graph(chain: Chain, graph: Graph) -> Ints:
    """A macrostate for each attraction node, numbered by falling population."""
    return chain.by_population(assign_rest(chain, basins(graph)))


def check_xtc(path: PathLike, last_frame: int, atoms: int) -> None:
    """MDTraj silently drops a last frame that was cut within its header."""
    with open(path, "rb") as file:
        file.seek(last_frame + 88)
        length = 56 + 12 * atoms if atoms < 10 else 92 + struct.unpack(">I", file.read(4))[0]
    if Path(path).stat().st_size != last_frame + -(-length // 4) * 4:
        raise InputError(TRUNCATED)


# What version 2 wrote, and version 1 did not.
LATER_CONTENTS = re.compile(r"ensemble_\d+\.pdb|samples\.csv|ensembles\.pml")
LATER_OUTPUTS = (
    "frames.csv",
    "features.csv",
    "timescales.csv",
    "lifetimes.csv",
    "passage_times.csv",
    "descriptors.csv",
    "distributions.csv",
    "pathways.csv",
    "committors.csv",
    "restarts.csv",
    *(
        f"figures/{kind}.{suffix}"
        for kind in ("surface", "pathways", "timeline", "merging")
        for suffix in ("png", "pdf", "csv")
    ),
)
