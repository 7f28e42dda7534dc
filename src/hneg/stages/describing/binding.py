"""Where the partner binds, how fast, and how tightly."""

import numpy as np
import pandas as pd

from hneg.binding.measure import mean_volume, measured_sites
from hneg.binding.rates import Conditions, binding_table, concentration, exchange
from hneg.binding.sites import Complex, roles_of
from hneg.stages.clustering import source_of
from hneg.stages.model import Fitted
from hneg.stages.result import Settings, Tabulated, stage
from hneg.states.frame_choice import frame_weights
from hneg.tables.molecules import sites_table


@stage
def binding(settings: Settings, fitted: Fitted) -> Tabulated:
    """Find the partner's site in each state, and the rates between bound and unbound.

    Parameters
    ----------
    settings : mapping
        `partner`, `reference`, `bound`, `temperature`, and how to read the trajectories.
    fitted : Fitted
        The model.

    Returns
    -------
    Tabulated
        Its tables are empty if the partner is a part of the same molecule.
    """
    source, microstates = source_of(settings), fitted.counted.microstates
    complex_ = Complex(source.molecule(settings["partner"]))
    if not len(complex_.receptor):
        empty = {"sites": sites_table([], []), "binding": pd.DataFrame(columns=["quantity"])}
        return Tabulated(empty, step="binding")

    assert microstates
    assert fitted.counted.origins
    timeline, weights = fitted.counted.origins.timeline, frame_weights(fitted.counts, microstates)
    sites = measured_sites(source, complex_, timeline, fitted.macro, weights, settings["reference"])
    roles, how = roles_of(sites, settings["bound"])
    times = exchange(
        fitted.counts, fitted.macrostates, microstates, roles, fitted.dynamics, fitted.findings
    )
    volume = mean_volume(source, timeline)
    molar = concentration(complex_.copies, volume)
    timestep, temperature = fitted.clock.timestep or np.nan, settings["temperature"] or np.nan
    tables = {
        "sites": sites_table(sites, roles),
        "binding": binding_table(times, Conditions(molar, timestep, temperature)),
    }
    facts = {
        "how": how,
        "copies": complex_.copies,
        "volume": np.nan_to_num(volume),
        "concentration": np.nan_to_num(molar),
        "residues": complex_.free_residues,
    }
    return Tabulated(tables, step="binding", facts={"binding": facts})
