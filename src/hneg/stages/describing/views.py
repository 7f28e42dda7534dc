"""Tables that need nothing but the fitted model. The catalogue names each, with the step "view"."""

import pandas as pd

from hneg.density.barriers import barriers_table
from hneg.density.basins import Landscape
from hneg.stages.model import Fitted
from hneg.tables.motion import timeline_table


def timeline(fitted: Fitted) -> pd.DataFrame:
    return timeline_table(fitted.macro, fitted.model.n_states, fitted.clock)


def basins(fitted: Fitted) -> pd.DataFrame:
    points = fitted.counted.points
    state_of = fitted.macrostates[fitted.counts.names.searchsorted(points.microstate)]
    return barriers_table(Landscape.of(points), state_of, fitted.model.stationary_distribution)
