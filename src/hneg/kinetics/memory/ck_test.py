"""The Chapman-Kolmogorov test, on held-out data and out to the slowest timescale."""

from typing import Any, NamedTuple

import numpy as np

from hneg.arraytypes import Floats, Ints
from hneg.findings import warn
from hneg.kinetics.memory.memory_window import Half, HeldOut

CK_TOLERANCE = 0.1  # a larger miss in probability fails the test...
CK_RATIO = 1.5  # ... and so does this factor in the probability of having left a state...
CK_ERRORS = 3  # ... unless it is within this many standard errors
FAR_BEYOND = 3  # a timescale is untested if it is this many times the longest time
UNSURE = 0.3  # a miss this large is no pass, even if chance can explain it
MINOR = 0.05  # of the frames
CAUSES = {
    "halves": (
        "halves_differ",
        "because the two halves of the data differ by more than the runs within a half do. Check "
        "that all runs have the same conditions.",
    ),
    "memory": (
        "test_failed",
        "even with memory. The states may be right, but their rates are not to be trusted; try a "
        "longer lag, or other microstates.",
    ),
    "markov": (
        "plain_markov",
        "as a plain Markov model. The model with memory passes, so take the rates from it, and not "
        "from the transition matrix.",
    ),
    "rare": (
        "state_fails",
        "because the two halves of the data disagree about them. Simulate more from those states.",
    ),
    "unsure": (
        "inconclusive",
        "but so few runs visit them that this may be chance. Simulate more from those states.",
    ),
}


class Fold(NamedTuple):
    """T(t) in four ways, each of shape (times, M, M). A row is NaN where a half has no data."""

    memory: Floats  # as the training half's model predicts it
    markov: Floats  # as the training half's plain Markov model does
    training: Floats  # as the training half shows it
    held_out: Floats  # as the other half shows it


class Validation(NamedTuple):
    fold: Fold | None = None  # the one that trains on the even half
    outcome: str = "untested"  # or "passed", or what fails: "halves", "memory" or "markov"
    extrapolated: bool = False  # whether the slowest timescale is far beyond the times tested


def _fold(data: HeldOut, train: Half, test: Half, chosen: int) -> Fold:
    return Fold(
        train.predicted(data.times, data.lag, chosen),
        train.predicted(data.times, data.lag, data.lag, later=False),
        train.measured,
        test.measured,
    )


def matters(one: Floats, other: Floats) -> Any:
    """Where two T(t) differ by enough to matter, whatever their errors."""
    left = 1 - np.minimum(one, other), 1 - np.maximum(one, other)
    by_ratio = (left[0] > CK_RATIO * left[1]) & np.eye(one.shape[-1], dtype=bool)
    return (np.abs(one - other) > CK_TOLERANCE) | by_ratio


def _misfit(data: HeldOut, predicted: list[Floats], seen: list[Floats]) -> Floats:
    """The misses that both folds share, and 0 elsewhere. Chance cancels in their mean."""
    model, truth = np.mean(predicted, axis=0), np.mean(seen, axis=0)
    middle, misses = (model + truth) / 2, np.abs(model - truth)
    pairs = np.maximum(data.counts.sum(axis=2) / data.times[:, None], 1e-9)[:, :, None]
    clear = misses > CK_ERRORS * np.sqrt(np.maximum(middle * (1 - middle), 0) / pairs)
    return np.where(clear & matters(model, truth), misses, 0)


def _of_each_fold(data: HeldOut, folds: list[Fold]) -> tuple[Floats, Floats]:
    """The misses of either fold that the spread between runs cannot explain, and all its misses."""
    even, odd = (half.spread for half in data.halves)
    assert even is not None
    assert odd is not None
    misses = np.nan_to_num([np.abs(fold.memory - fold.held_out) for fold in folds])
    large = np.array([matters(fold.memory, fold.held_out) for fold in folds])
    clear = even.tells_apart(odd, misses) & even.tells_apart(odd, even.mean - odd.mean)
    return np.where(large & clear, misses, 0).max(axis=0), misses.max(axis=0)


def validate(data: HeldOut, chosen: int, slowest: float, names: Ints | None = None) -> Validation:
    """Predict each half of the data from the other, and warn of every miss.

    `names` are the numbers that the warnings give to the states.
    """
    if not data.halves:
        warn(
            "untested", "The trajectories are too short for a Chapman-Kolmogorov test at this lag."
        )
        return Validation()
    folds = [_fold(data, train, test, chosen) for train, test in (data.halves, data.halves[::-1])]
    seen, (clear, misses) = [fold.held_out for fold in folds], _of_each_fold(data, folds)
    found = {
        "halves": clear,
        "memory": _misfit(data, [fold.memory for fold in folds], seen),
        "markov": _misfit(data, [fold.markov for fold in folds], seen),
        "unsure": np.where(misses > UNSURE, misses, 0),
    }
    worst = {name: each[data.times >= data.lag].max(axis=(0, 2)) for name, each in found.items()}
    # A few rare states that differ between the halves say nothing against the others.
    pairs = data.counts[data.times.searchsorted(data.lag)].sum(axis=1)
    worst["rare"] = np.zeros_like(worst["halves"])
    if pairs[worst["halves"] > 0].sum() < MINOR * pairs.sum():  # only rare states differ
        worst["rare"], worst["halves"] = worst["halves"], worst["rare"]
    worst["unsure"][worst["rare"] != 0] = 0
    failed = next((name for name in ("halves", "memory", "markov") if worst[name].any()), "passed")
    numbers = np.arange(len(pairs)) if names is None else names
    reported = [failed, "rare", "unsure"] if failed in ("passed", "markov") else [failed]
    for name in reported:
        if name in worst and worst[name].any():
            states, (kind, cause) = numbers[worst[name] > 0], CAUSES[name]
            text = (
                f"Macrostates {states.tolist()} miss the Chapman-Kolmogorov test by up to "
                f"{worst[name].max():.2g} in probability, {cause}"
            )
            warn(kind, text, states=() if name == failed else states)
    return Validation(folds[0], failed, bool(slowest > FAR_BEYOND * data.times[-1]))
