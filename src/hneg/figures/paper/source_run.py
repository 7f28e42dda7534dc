"""Our alanine beside the run that the paper's data come from."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hneg.figures.style import BLACK, BLUE, GREY, PAGE, RED, canvas, letter, say


def source(table: pd.DataFrame) -> Figure:
    """The table has the rows of claims.csv whose kind is `source`."""
    figure = canvas(PAGE, 2.9)
    if table["ours"].isna().all():
        say(figure.subplots(), "No system here can be compared with the paper's source run")
        return figure
    panels = figure.subplots(1, 3, width_ratios=[4, 2, 1.2])
    is_share = table["quantity"].str.startswith("basin")
    basins = table[is_share]
    names = basins["claim"].str.extract(r"(\(.*?°\))")[0].str.replace("-", "−").tolist()
    _bars(panels[0], basins[:4], names[:4])
    _bars(panels[1], basins[4:], names[4:])
    _bars(panels[2], table[~is_share], ["β ⇌ α"])
    panels[0].set(title="The basins at φ < 0", ylabel="Share of the frames (%)")
    panels[1].set(title="Those at φ > 0", ylabel="Share of the frames (%)")
    panels[2].set(title="Relaxation", ylabel="Time (ps)")
    letter(panels)
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def _bars(axes: Axes, rows: pd.DataFrame, names: list[str]) -> None:
    places = np.arange(len(rows))
    sides = {"paper": (-0.2, GREY, "the source run"), "ours": (0.2, BLUE, "our data")}
    for column, (shift, shade, label) in sides.items():
        errors = {"yerr": rows[f"{column}_error"], "ecolor": BLACK, "capsize": 2}
        axes.bar(places + shift, rows[column], 0.38, color=shade, label=label, **errors)
    axes.set_xticks(places, names, size=7)
    axes.margins(y=0.12)
    axes.set_ylim(bottom=0)
    for place, row in zip(places, rows.to_dict("records"), strict=True):
        if row["verdict"] == "differs":
            top = np.nanmax([row[side] + row[f"{side}_error"] for side in sides])
            axes.annotate(
                "differs", (place, top), (0, 3), "data", "offset points", ha="center", color=RED
            )
