"""Held-out scores of every method, system by system."""

import math

import pandas as pd
from matplotlib.figure import Figure

from hneg.figures.style import BLACK, BLUE, GREEN, GREY, PAGE, RED, canvas

STYLES = {
    "refined": (RED, "o-"),
    "BACE": (BLUE, "s-"),
    "PCCA+": (GREEN, "^-"),
    "MPP": ("#c98a00", "D-"),
    "HNEG": (BLACK, "x:"),
    "PCCA": (GREY, "+:"),
}


def comparison(table: pd.DataFrame) -> Figure:
    systems = list(table.groupby("system", sort=False))
    across = min(len(systems), 4)
    blocks = math.ceil(len(systems) / across)
    figure = canvas(max(PAGE * 0.7, 2.2 * across), 0.4 + 4.4 * blocks)
    panels = figure.subplots(2 * blocks, across, squeeze=False)
    columns = [panels[2 * row : 2 * row + 2, i] for row in range(blocks) for i in range(across)]
    for column in columns[len(systems) :]:
        for axes in column:
            axes.axis("off")
    for column, (system, runs) in zip(columns, systems, strict=False):
        for axes, score in zip(column, ("gain", "vamp2"), strict=True):
            for method, line in runs.reindex(columns=["method", "states", score]).groupby(
                "method", sort=False
            ):
                shade, marks = STYLES[method]
                layer = 3 if method == "refined" else 2
                axes.plot(
                    line["states"],
                    line[score],
                    marks,
                    color=shade,
                    ms=3.5,
                    label=method,
                    zorder=layer,
                )
        stand_in = runs["data"].dropna()
        title = f"{system}\n({stand_in.iloc[0]})" if len(stand_in) else str(system)
        column[0].set_title(title, parse_math=False)
        column[0].set(xticks=sorted(runs["states"].unique()))
        column[1].set(xlabel="States asked for", xticks=sorted(runs["states"].unique()))
    for gain, vamp2 in panels[:, 0].reshape(-1, 2):
        gain.set_ylabel("Held-out gain (nats)")
        vamp2.set_ylabel("Held-out VAMP-2")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure
