"""How the paper's claims fare in each reading of it, and with more or less data."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import NullLocator

from hneg.figures.style import BLACK, BLUE, PAGE, RED, canvas, letter, say, whole_ticks
from hneg.lumping.choices import PCCA_CUTS
from hneg.tables.numbers import number

HOLDS, FAILS = "#8fd1b0", "#f3f0ec"  # they differ in lightness too
NAMES = {"shc": "SHC", "sliding": "all", "thinned": "1 a lag"}
TRENDS = {
    "states": "States of the best model",
    "best_large": "Its states above 2%",
    "pcca_needs": "States that PCCA needs",
    "share_over_0": "Configurations above PCCA (%)",
    "more_large_states": "Large states more than PCCA's",
    "conclusions_held": "Conclusions that hold",
}


def readings(table: pd.DataFrame) -> Figure:
    """A row for each claim about the method, and a column for each reading."""
    table = table[table["kind"].isin(["conclusion", "method"])]
    keys = ["clustering", "counts", "baseline"]
    columns = sorted(
        set(map(tuple, table[keys].to_numpy())),
        key=lambda each: (*each[:2], PCCA_CUTS.index(each[2])),
    )
    groups = list(table.sort_values("kind", kind="stable").groupby(["kind", "system"], sort=False))
    heights = [rows["claim"].nunique() for _, rows in groups] or [1]
    figure = canvas(1.35 * PAGE, 0.2 * sum(heights) + 0.3 * len(heights) + 0.9)
    panels = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
    if not groups:
        say(panels[0], "The paper makes no claim about these systems")
        return figure
    for axes, ((kind, system), rows) in zip(panels, groups, strict=True):
        _grid(axes, rows, [columns.index(tuple(each)) for each in rows[keys].to_numpy()])
        what = "general conclusions" if kind == "conclusion" else "numbers"
        label = f" ({rows['data'].iloc[0]})" if rows["data"].notna().any() else ""
        heading = f"The paper's {what}, on {system}{label}"
        axes.annotate(
            heading, (0, 1), (-4, 3), "axes fraction", "offset points", ha="right", color=BLUE,
            size=8.5, parse_math=False,
        )  # fmt: skip
        axes.set_xlim(-1.5, len(columns) - 0.5)
    labels = ["\n".join(NAMES.get(word, word) for word in each) for each in columns]
    panels[0].set_xticks(range(-1, len(columns)), ["the\npaper", *labels], size=6.5)
    panels[0].xaxis.tick_top()
    panels[0].set_title("Clustering, frames counted, and where PCCA cuts", loc="center", size=8)
    marks = [
        Patch(fc=HOLDS, label="the claim holds"),
        Patch(fc=FAILS, label="it does not"),
        Patch(fc="none", ec=BLACK, label="the reading of the paper's figures"),
    ]
    figure.legend(handles=marks, loc="outside lower right", ncols=3)
    return figure


def _grid(axes: Axes, rows: pd.DataFrame, column: list[int]) -> None:
    row, claims = pd.factorize(rows["claim"])
    met = np.full((len(claims), max(column) + 1), np.nan)
    met[row, column] = rows["rule_met"] == "yes"
    edges = (np.arange(size + 1) - 0.5 for size in met.shape[::-1])
    axes.pcolormesh(*edges, met, cmap=ListedColormap([FAILS, HOLDS]), vmin=0, vmax=1, ec="white")
    cells = [*zip(column, row, rows["ours"], strict=True)]
    cells += [(-1, y, value) for y, value in enumerate(rows.drop_duplicates("claim")["paper"])]
    for x, y, value in cells:
        axes.text(x, y, number(value), ha="center", va="center", size=7, in_layout=False)
    for x in set(np.array(column)[rows["default"].to_numpy(bool)]):
        axes.add_patch(Rectangle((x - 0.5, -0.5), 1, len(claims), fill=False, clip_on=False))
    axes.set_yticks(range(len(claims)), claims, size=7)
    axes.set(xticks=[], ylim=(len(claims) - 0.5, -0.5))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)


def trend(table: pd.DataFrame) -> Figure:
    """Each point is one draw of the chains, and lines join the medians."""
    draws, paper = (table[table["item"] == item] for item in ("draw", "paper"))
    # Where no PCCA model that was tried has enough large states, it needs more than any.
    never = 1.25 * max(table["pcca_needs"].fillna(0).max(), 1)
    draws = draws.fillna({"pcca_needs": never})
    figure = canvas(PAGE, 4.7)
    panels = figure.subplots(2, 3, sharex=True).ravel()
    for axes, (column, title) in zip(panels, TRENDS.items(), strict=True):
        cuts = {"sign": ("o", RED, 0.95), "mean": ("s", BLUE, 1.05)}
        if column in ("states", "best_large"):  # PCCA has no part in these
            cuts = {"sign": ("o", BLACK, 1.0)}
        for cut, (marker, shade, shift) in cuts.items():
            rows = draws[draws["baseline"] == cut]
            axes.plot(shift * rows["share"], rows[column], marker, color=shade, alpha=0.4, mew=0)
            medians = rows.groupby("share")[column].median()
            axes.plot(medians, color=shade, label=f"PCCA cuts at the {cut}")
        for value in paper[column].dropna():
            axes.axhline(value, color=BLACK, ls=":", label="the paper, on its own data")
        axes.set(title=title, xscale="log")
        axes.update_datalim([(1, 0)])
        axes.autoscale_view()
        shares = np.unique(draws["share"])
        axes.set_xticks(shares, [f"{100 * share:g}%" for share in shares])
        axes.xaxis.set_minor_locator(NullLocator())
        whole_ticks(axes.yaxis)
    ticks = [tick for tick in panels[2].get_yticks() if 0 <= tick < 0.9 * never]
    panels[2].set_yticks([*ticks, never], [*(f"{tick:g}" for tick in ticks), "never"])
    panels[4].set_xlabel("Share of the chains")
    letter(panels)
    figure.legend(*panels[3].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
