"""How well weighted frames fix the populations."""

import math

import numpy as np
from scipy import special

from hneg.arraytypes import Floats, Ints
from hneg.findings import warn
from hneg.findings.words import named_states
from hneg.markov.trajectories import Microstates

FEW_IN_ALL, FEW_IN_STATE = 100, 10  # effective frames
FEWEST_BLOCKS, IN_A_RUN, MOST_BLOCKS = 10, 5, 50
MOST_RUNS, SHORTEST = 300, 50  # more runs, or runs of fewer frames, are pooled


def warn_of_few(microstates: Microstates, macrostates: Ints) -> None:
    total = microstates.effective_frames(np.minimum(macrostates, 0))[0]
    advice = "Simulate for longer, or use a milder bias."
    if total < FEW_IN_ALL:
        warn("few_effective", f"The weights leave only {total:.3g} effective frames. {advice}")
    elif len(few := np.flatnonzero(microstates.effective_frames(macrostates) < FEW_IN_STATE)):
        where = named_states(few.tolist())
        text = f"The weights leave under {FEW_IN_STATE} effective frames in {where}."
        warn("few_effective", f"{text} {advice}", states=few)


def _deviations(microstates: Microstates) -> tuple[Floats, Floats]:
    """Each block's effect on each microstate's weight, (blocks, microstates), and those weights.

    Weights from several runs rest on how the runs overlap. So a block also moves the runs' free
    energies against each other, as it would in WHAM, to first order.
    """
    assert microstates.weights
    size, runs = (
        len(microstates.names),
        list(zip(microstates.dtrajs, microstates.weights, strict=True)),
    )
    runs = [(labels[labels >= 0], weights[labels >= 0]) for labels, weights in runs]
    runs = [run for run in runs if len(run[0])]
    count = max(IN_A_RUN, math.ceil(FEWEST_BLOCKS / len(runs)))
    if len(runs) > MOST_RUNS or np.median([len(labels) for labels, _ in runs]) < SHORTEST:
        labels, weights = map(np.concatenate, zip(*runs, strict=True))
        runs, count = [(labels, weights)], MOST_BLOCKS
    seen, held = np.zeros((2, len(runs), count, size))
    for number, (labels, weights) in enumerate(runs):
        cells = np.arange(len(labels)) * count // len(labels) * size + labels
        seen[number].flat, held[number].flat = (
            np.bincount(cells, x, count * size) for x in (None, weights)
        )
    frames, total = seen.sum(axis=1), held.sum(axis=(0, 1))
    shares = frames / np.maximum(frames.sum(axis=0), 1)
    more_seen, more_held = (
        (x - x.mean(axis=1, keepdims=True)).reshape(-1, size) for x in (seen, held)
    )
    overlap = np.diag(frames.sum(axis=1)) - frames @ shares.T
    moved = np.linalg.pinv(overlap, hermitian=True, rtol=1e-10) @ (shares @ more_seen.T)
    if len(runs) == 1:
        moved = np.zeros_like(moved)
    return (more_held + total * (moved.T @ shares)) * np.sqrt(count / (count - 1)), total


def intervals(microstates: Microstates, macrostates: Ints) -> Floats:
    """95% intervals of the populations, (2, states), from the spread between blocks of frames."""
    member = (macrostates[:, None] == np.arange(macrostates.max() + 1)) * 1.0
    rest, (changes, total) = member @ (1 - np.eye(member.shape[1])), _deviations(microstates)
    own, other = total @ member + 1e-300, total @ rest + 1e-300
    variance = np.sum((changes @ member / own - changes @ rest / other) ** 2, axis=0)
    variance = np.maximum(variance, 1 / np.maximum(microstates.effective_frames(macrostates), 1))
    error = special.stdtrit(FEWEST_BLOCKS - 1, 0.975) * np.sqrt(variance)
    return special.expit(np.log(own / other) + np.outer([-1, 1], error))
