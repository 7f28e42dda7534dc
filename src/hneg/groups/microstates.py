"""One set of microstates for several systems, each of which weighs the same."""

from collections.abc import Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from hneg.arraytypes import Floats, Ints
from hneg.microstates import streaming, tica
from hneg.microstates.contest import contest, winner
from hneg.microstates.features import Features
from hneg.microstates.recipe import DIMENSIONS, MOST_MICROSTATES, Made, Recipe, without_order
from hneg.microstates.rule import Rule
from hneg.microstates.sampling import Sample

APART = 4.0  # standard deviations between two systems' means of a feature, and...
REAL = 0.2  # ... nm, or as much of a cosine or a contact, which no force field's geometry explains


def _scores(recipes: Sequence[Recipe], wanted: list[list[Features]], threads: int | None) -> Floats:
    """Each system has a contest of its own, or features would win by telling the systems apart."""
    scores = []
    for recipe, own in zip(recipes, wanted, strict=True):
        sample, values = recipe.sampled(own)
        scores.append(contest(sample, own, values, recipes[0].dimensions or DIMENSIONS, threads))
    return np.where(np.isnan(scores).all(axis=0), np.nan, np.nan_to_num(scores, nan=1).mean(axis=0))


def _evenly(samples: Sequence[Sample]) -> Ints:
    """The pairs of all systems, with those of the smaller ones repeated."""
    most = max(len(sample.pairs) for sample in samples)
    firsts = np.cumsum([0, *(len(sample.file) for sample in samples)])
    return np.concatenate(
        [
            first + sample.pairs[np.arange(most) * len(sample.pairs) // most]
            for first, sample in zip(firsts, samples, strict=False)
        ]
    )


def _projection(
    values: Sequence[Floats], pairs: Ints, dimensions: int, own: bool
) -> tica.Projection:
    """TICA would take any small, steady offset between two systems for the slowest process."""
    means = np.array([each.mean(axis=0, dtype=float) for each in values])
    spread = np.sqrt(np.mean([each.var(axis=0, dtype=float) for each in values], axis=0))
    real = np.ptp(means, axis=0) > np.maximum(APART * spread, 0 if own else REAL)
    offsets = np.where(real, 0, means - means.mean(axis=0)).astype(values[0].dtype)
    centred = np.concatenate([each - offset for each, offset in zip(values, offsets, strict=True)])
    return tica.slow_coordinates(centred, pairs, dimensions, own)


def shared_microstates(
    recipes: Sequence[Recipe], wanted: list[list[Features]], threads: int | None = None
) -> list[Made]:
    """What `Recipe.make` gives, for each system. `wanted` has each system's candidates."""
    reference, scores, best = recipes[0], None, 0
    if reference.timeless:
        return without_order(recipes, [own[0] for own in wanted], threads)
    with threadpool_limits(1):  # or rounding would depend on their number
        if len(wanted[0]) > 1:
            best = winner(wanted[0], scores := _scores(recipes, wanted, threads))
        drawn = [
            x.sampled([own[best]], len(recipes)) for x, own in zip(recipes, wanted, strict=True)
        ]
        samples, values = [x for x, _ in drawn], [x for _, (x,) in drawn]
        rule, pooled, pairs = Rule(wanted[0][best]), np.concatenate(values), _evenly(samples)
        by_rmsd = rule.features.kind == "rmsd"
        usual = sum(sample.total for sample in samples) // streaming.FRAMES_PER_MICROSTATE
        usual = np.clip(usual, streaming.FEWEST, streaming.MOST if by_rmsd else MOST_MICROSTATES)
        size = reference.microstates or min(int(usual), len(pooled))
        if by_rmsd:  # k-centers covers the frames, however many there are of each kind
            from hneg.microstates.kcenters import kcenters

            chosen = kcenters(pooled.reshape(len(pooled), -1, 3), size, threads=threads).centers
            rule = rule._replace(centers=pooled[chosen])
        else:
            dimensions, own = reference.dimensions or DIMENSIONS, bool(reference.arrays)
            rule = rule._replace(projection=_projection(values, pairs, dimensions, own))
            rule = rule._replace(centers=tica.kmeans(rule.coordinates(pooled)[pairs[:, 0]], size))
        nearest = [rule.nearest(rule.coordinates(each), threads) for each in values]
    rule = rule.knowing(pooled, np.concatenate([distances for _, distances in nearest]))
    return [
        recipe.made(rule._replace(features=own[best]), sample, *found, recipe.rows(own, scores))
        for recipe, own, sample, found in zip(recipes, wanted, samples, nearest, strict=True)
    ]
