"""The tables behind the paper's Figures 2 to 9, for any system."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import mdtraj
import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from hneg.arraytypes import Floats, Ints
from hneg.lumping import information
from hneg.lumping.hneg.levels import Configuration
from hneg.lumping.scores import Scored
from hneg.paper.sweep_analysis import THRESHOLDS, SweepAnalysis
from hneg.tables import graphs, molecules
from hneg.tables.scores import scores_table

FEWEST_SHOWN = 10  # states of each lumping in the overlap, even if fewer are large
PIXELS = 250  # a side of a permuted matrix; more microstates than this are summed in blocks


class Plane(NamedTuple):
    """The φ/ψ plane of a system that has one."""

    torsions: Floats
    microstates: Ints  # of each frame, within the connected set; -1 outside it
    molecule: mdtraj.Trajectory
    atoms: Ints | None


class Diagnostics(SweepAnalysis):
    """Each public method gives the table of the figure of the same name."""

    def graph(self, example: Configuration | None, plane: Plane | None) -> pd.DataFrame:
        panels = {"best": self.configurations[self.best]} | (
            {"example": example} if example else {}
        )
        parts = []
        for panel, configuration in panels.items():
            labels, graph = self.lumping_and_graph(configuration)
            table = graphs.graph_table(self.chain, graph, configuration.fractions, labels)
            # One numbering for all panels: each basin takes its commonest state of the best model.
            best = self.best_model.labels
            joint = information.joint_probability(labels, best, self.chain.population)
            table["best_state"] = table["macrostate"].map(
                dict(enumerate(joint.argmax(axis=1))) | {-1: -1}
            )
            if plane:
                molecules.locate_attractors(table, graph, plane.torsions, plane.microstates)
            parts.append(table.assign(panel=panel))
        if plane:
            states = np.append(self.models[self.best].labels, -1)[plane.microstates]
            parts += [
                molecules.molecule_table(plane.molecule, plane.atoms).assign(panel="molecule"),
                molecules.free_energy_table(plane.torsions).assign(panel="free energy"),
                molecules.states_table(plane.torsions, states).assign(panel="states"),
            ]
        return pd.concat(parts, ignore_index=True)

    def posterior(self) -> pd.DataFrame:
        def table(models: Sequence[Scored], method: str) -> pd.DataFrame:
            return scores_table(models, self.chain).assign(method=method, best=0)

        ours = table(self.models, "HNEG")
        ours.loc[self.best, "best"] = 1
        ours["ln_bayes_factor"] = self.ln_bayes_factors()
        return pd.concat([ours, table(self.pcca, "PCCA")], ignore_index=True)

    def blocks(self, states: int | None) -> pd.DataFrame:
        model = self.model_of_size(states)
        parts = [
            self._permuted(self.pcca_like(model).labels).assign(method="PCCA"),
            self._permuted(model.labels).assign(method="HNEG"),
        ]
        for method, models in (("HNEG", self.models), ("PCCA", self.pcca)):
            rows = [(each.states, self.large_states(each)) for each in models]
            counts = pd.DataFrame(rows, columns=["states", "large_states"])
            parts.append(counts.assign(item="model", method=method, threshold=self.large))
        return pd.concat(parts, ignore_index=True)

    def _permuted(self, labels: Ints) -> pd.DataFrame:
        """The transition matrix with each macrostate's microstates together, in square cells."""
        chain = self.chain
        width = math.ceil(chain.size / PIXELS)
        cell = np.argsort(np.lexsort((-chain.population, labels))) // width
        probabilities = chain.values / chain.population[chain.rows] / width
        cells = pd.DataFrame({"row": cell[chain.rows], "column": cell[chain.columns]}) * width
        cells = (
            cells.assign(probability=probabilities).groupby(["row", "column"], as_index=False).sum()
        )
        sizes = np.bincount(labels)
        blocks = {"row": sizes.cumsum() - sizes, "width": sizes, "population": chain.shares(labels)}
        parts = [cells.assign(item="cell", width=width), pd.DataFrame(blocks).assign(item="block")]
        return pd.concat(parts, ignore_index=True)

    def cutoffs(self) -> pd.DataFrame:
        rows = [
            (
                configuration.cutoff,
                configuration.levels,
                threshold,
                self.large_states(model, threshold),
            )
            for configuration, model in zip(self.configurations, self.models, strict=True)
            for threshold in THRESHOLDS
        ]
        return pd.DataFrame(rows, columns=["cutoff", "levels", "threshold", "states_above"])

    def information(self, seed: int) -> pd.DataFrame:
        """Mutual information with the best lumping. `bits` is the column that is drawn."""
        best = self.best_model
        others = [("HNEG", self.models[index].labels) for index in self.others]
        randoms = [("random", labels) for labels in self.random_lumpings(seed)]
        marks = [("PCCA", self.pcca_like(best).labels), ("entropy", best.labels)]
        weights = None, self.chain.population
        rows = [
            (kind, *(information.mutual_information(best.labels, labels, w) for w in weights))
            for kind, labels in others + marks + randoms
        ]
        table = pd.DataFrame(rows, columns=["kind", "equal_weights", "population_weights"])
        return table.assign(
            bits=table["population_weights" if self.by_population else "equal_weights"]
        )

    def overlap(self) -> pd.DataFrame:
        """The best lumping against the one whose mutual information with it is nearest the mean."""
        best, index = self.best_model, self.representative()
        other, configuration = self.models[index], self.configurations[index]
        rows, columns = (
            min(model.states, max(FEWEST_SHOWN, self.large_states(model)))
            for model in (best, other)
        )
        joint = information.joint_probability(best.labels, other.labels, self.weights)[
            :rows, :columns
        ]
        paired = linear_sum_assignment(-joint)
        row_order = [*paired[0], *np.setdiff1d(range(rows), paired[0])]
        column_order = [*paired[1], *np.setdiff1d(range(columns), paired[1])]
        cells = [(i, j, joint[i, j]) for i in row_order for j in column_order]
        table = pd.DataFrame(cells, columns=["best_state", "other_state", "probability"])
        return table.assign(
            cutoff=configuration.cutoff, levels=configuration.levels, bits=self.bits(other.labels)
        )
