"""Graphs as tables with a layout, and as GraphML."""

import networkx
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.optimize import isotonic_regression
from scipy.spatial.distance import squareform

from hneg.arraytypes import Floats, Ints
from hneg.io.atomic import PathLike, replacing
from hneg.lumping.hneg.graph import BARRIER, Graph
from hneg.markov.chain import Chain

SPACING = 0.7  # between nodes of a level, where basins are 1 apart


def _positions(overlap: Floats, level: Ints) -> Floats:
    """Each node stands over its macrostates, and those that share nodes stand side by side."""
    states = overlap.shape[1]
    column = np.arange(states)
    if states > 2:
        spread = overlap / overlap.sum(axis=0)
        distance = squareform(1 / (1e-6 + spread.T @ spread), checks=False)
        tree = hierarchy.linkage(np.log1p(distance), "single", optimal_ordering=True)
        column = np.argsort(hierarchy.leaves_list(tree))
    x = overlap @ column / overlap.sum(axis=1)
    for row in np.unique(level):
        nodes = np.flatnonzero(level == row)
        nodes = nodes[np.argsort(x[nodes], kind="stable")]
        ramp = SPACING * np.arange(len(nodes))
        x[nodes] = isotonic_regression(x[nodes] - ramp).x + ramp
    return x


def graph_table(chain: Chain, graph: Graph, fractions: Floats, labels: Ints) -> pd.DataFrame:
    """A row for each node and each arrow. `macrostate` is -1 for a barrier node."""
    members = [graph.members(node) for node in range(len(graph.level))]
    states = int(labels.max()) + 1
    overlap = np.array([np.bincount(labels[m], chain.population[m], states) for m in members])
    macrostate = np.array([labels[members[node][0]] for node in graph.attractors] + [BARRIER])
    nodes = pd.DataFrame(
        {"item": "node", "id": np.arange(len(members)), "level": fractions[graph.level]}
    )
    if members:
        nodes["x"] = _positions(overlap.astype(float), graph.level)
    nodes["macrostate"] = macrostate[graph.basin]
    nodes["attraction"] = np.isin(nodes["id"], graph.attractors).astype(int)
    nodes["microstates"] = [len(m) for m in members]
    nodes["population"] = [chain.population[m].sum() / chain.population.sum() for m in members]
    return pd.concat([nodes, arrows_table(graph)], ignore_index=True)


def arrows_table(graph: Graph) -> pd.DataFrame:
    return pd.DataFrame({"item": "arrow", "id": graph.arrows[:, 0], "target": graph.arrows[:, 1]})


def _write(path: PathLike, graph: networkx.DiGraph, stand_in: str | None) -> None:
    if stand_in:
        graph.graph["data"] = stand_in
    with replacing(path) as partial:
        networkx.write_graphml(graph, partial)


def as_networkx(table: pd.DataFrame) -> networkx.DiGraph:
    """The graph in a `graph_table`."""
    graph = networkx.DiGraph()
    for row in table[table["item"] == "node"].to_dict("records"):
        whole = {key: int(row[key]) for key in ("macrostate", "attraction", "microstates")}
        graph.add_node(row["id"], level=row["level"], population=row["population"], **whole)
    arrows = table.loc[table["item"] == "arrow", ["id", "target"]]
    graph.add_edges_from(arrows.astype(int).to_numpy().tolist())
    return graph


def write_hneg_graphml(path: PathLike, table: pd.DataFrame, stand_in: str | None) -> None:
    _write(path, as_networkx(table), stand_in)


def write_network_graphml(
    path: PathLike, populations: Floats, transitions: Floats, stand_in: str | None
) -> None:
    graph = networkx.DiGraph()
    graph.add_nodes_from((i, {"population": p}) for i, p in enumerate(populations.tolist()))
    for i, j in np.argwhere(transitions > 0).tolist():
        graph.add_edge(i, j, probability=float(transitions[i, j]))
    _write(path, graph, stand_in)


def network_table(populations: Floats, transitions: Floats) -> pd.DataFrame:
    """States on a circle, neighbours in kinetics side by side, and the flux between them."""
    flux = populations[:, None] * transitions
    flux, order = np.maximum(flux, flux.T), np.arange(len(flux))  # a link may be one-way
    if len(flux) > 2:
        closeness = (flux + flux.T) / np.sqrt(np.outer(populations, populations))
        distance = squareform(np.log1p(1 / (closeness + 1e-9)), checks=False)
        order = hierarchy.leaves_list(hierarchy.linkage(distance, "single", optimal_ordering=True))
    angle = np.pi - 2 * np.pi * np.argsort(order) / len(order)
    nodes = {"id": np.arange(len(flux)), "x": np.cos(angle), "y": np.sin(angle)}
    i, j = np.nonzero(np.triu(flux, 1))
    return pd.concat(
        [
            pd.DataFrame({"item": "state", **nodes, "population": populations}),
            pd.DataFrame({"item": "link", "id": i, "target": j, "flux": flux[i, j]}),
        ],
        ignore_index=True,
    )
