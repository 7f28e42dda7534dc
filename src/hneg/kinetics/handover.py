"""The models between the macrostates as deeptime's."""

import numpy as np
from deeptime.markov.msm import MarkovStateModel
from scipy import optimize

from hneg.arraytypes import Floats
from hneg.errors import InputError
from hneg.findings import frames, warn
from hneg.kinetics import markov_model
from hneg.kinetics.memory.master_equation import Processes
from hneg.kinetics.pair_counts import valid_flux
from hneg.kinetics.with_memory import Kinetics, joined_model

MUCH_FASTER = 1.5
NO_RATES = "These frames are no true dynamics, so"


def plain(model: MarkovStateModel, rates: Kinetics) -> MarkovStateModel:
    if not joined_model(rates):
        warn("plain_markov", f"{NO_RATES} only the populations of this model have a meaning.")
    elif model.n_states > 1:
        own, better = markov_model.timescales(model)[0], rates.timescales[0]
        if better > MUCH_FASTER * own:
            warn(
                "plain_markov",
                f"This is the plain Markov model, whose slowest timescale is {frames(own)}. With "
                f"memory it is {frames(better)}. Call to_deeptime(memory=True) for that model.",
            )
    return model.copy()


def _nearest_flux(model: Processes) -> Floats:
    """The symmetric π_i T_ij, with no negative entry, that relaxes most nearly as T̂ does.

    T̂ itself can have negative entries, and setting them to zero would speed up the slow processes.
    So this is a least-squares fit in which each process counts by its relative error.
    """
    pi, (start, end) = model.populations, np.triu_indices(len(model.populations), 1)
    scaled = model.vectors / np.sqrt(np.outer(pi, 1 - model.values))
    steps, (one, other) = scaled[start] - scaled[end], np.triu_indices(len(model.values))
    effects = (steps[:, one] * steps[:, other] * np.where(one == other, 1, np.sqrt(2))).T
    sizes, flux = np.linalg.norm(effects, axis=0), np.zeros((len(pi), len(pi)))
    if len(start):
        flux[start, end] = optimize.nnls(effects / sizes, 1.0 * (one == other))[0] / sizes
    return valid_flux(flux + flux.T, pi)


def with_memory(rates: Kinetics) -> MarkovStateModel:
    if not (joined := joined_model(rates)):
        raise InputError(f"{NO_RATES} there is no model with memory.")
    matrix, staying = joined.leaks.copy(), 1 - joined.leaks.sum(axis=1)
    for part in joined.parts:
        within = _nearest_flux(part.model) / part.model.populations[:, None]
        matrix[np.ix_(part.states, part.states)] = within * staying[part.states, None]
    return MarkovStateModel(matrix, joined.populations, len(joined.parts) == 1, lagtime=joined.lag)
