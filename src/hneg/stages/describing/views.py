"""Tables that need nothing but the fitted model. The catalogue names each, with the step "view"."""

import pandas as pd

from hneg.stages.model import Fitted
from hneg.tables.graphs import network_table
from hneg.tables.motion import timeline_table


def network(fitted: Fitted) -> pd.DataFrame:
    return network_table(fitted.model.stationary_distribution, fitted.model.transition_matrix)


def timeline(fitted: Fitted) -> pd.DataFrame:
    return timeline_table(fitted.macro, fitted.model.n_states, fitted.clock)
