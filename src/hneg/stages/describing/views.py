"""Tables that need nothing but the fitted model. The catalogue names each, with the step "view"."""

import pandas as pd

from hneg.stages.model import Fitted
from hneg.tables.motion import timeline_table


def timeline(fitted: Fitted) -> pd.DataFrame:
    return timeline_table(fitted.macro, fitted.model.n_states, fitted.clock)
