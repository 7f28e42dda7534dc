"""The tree of the basins of the density."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from hneg.figures.style import BLACK, PAGE, badge, canvas, colour

MOST_LABELLED = 16


def basins(table: pd.DataFrame) -> Figure:
    figure = canvas(float(np.clip(2.2 + 0.5 * len(table), 3.6, PAGE)), 2.8)
    axes, place = figure.subplots(), table.set_index("macrostate")["x"]
    highest = 1.1 * np.nanmax([*table["top"], *table["bottom"], 1.0])
    for row in table.to_dict("records"):
        x, state, is_root = row["x"], row["macrostate"], np.isnan(row["top"])
        axes.vlines(x, row["bottom"], highest if is_root else row["top"], colour(state), lw=2.5)
        badge(axes, x, row["bottom"], state)
        if is_root:
            continue
        style: Any = "solid" if row["seen"] else "dashed"
        axes.hlines(row["top"], place[row["joins"]], x, BLACK, style, lw=0.8, zorder=1)
        if len(table) <= MOST_LABELLED:
            label = f"{'' if row['seen'] else '> '}{row['barrier']:.1f}"
            middle = x, (row["top"] + row["bottom"]) / 2
            axes.annotate(label, middle, (4, 2), textcoords="offset points")
    axes.set(xticks=[], ylabel="Free energy (kT)", xlim=(-0.7, len(table) - 0.3))
    axes.set_ylim(-0.08 * highest, 1.03 * highest)
    axes.spines["bottom"].set_visible(False)
    return figure
