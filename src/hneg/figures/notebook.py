"""A lumping at a glance, for a notebook: where its states lie, and when they are visited."""

import io
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from hneg.figures import style
from hneg.figures.graphs import draw_network
from hneg.figures.motion import draw_timeline
from hneg.figures.surface import draw_surface


class Overview(Figure):
    def _ipython_display_(self) -> None:
        """As a cell's value it is shown here, and pyplot must not show it a second time."""
        from IPython.display import Image, display

        self.savefig(png := io.BytesIO(), format="png", dpi=2 * self.dpi)
        display(Image(png.getvalue(), retina=True))
        pyplot.close(self)


def overview(surface: pd.DataFrame, network: pd.DataFrame, timeline: pd.DataFrame | None) -> Figure:
    mosaic: Any = [["surface", "network"]] + ([] if timeline is None else [["timeline"] * 2])
    with mpl.rc_context(style.SETTINGS):
        size = style.PAGE, 3.3 if timeline is None else 5.5
        figure = pyplot.figure(FigureClass=Overview, figsize=size, dpi=120, layout="constrained")
        panels = figure.subplot_mosaic(mosaic, height_ratios=(3, 2)[: len(mosaic)])
        draw_surface(panels["surface"], surface)
        draw_network(panels["network"], network)
        if timeline is not None:
            draw_timeline(panels["timeline"], timeline)
    return figure
