"""What alanine's data are compared with the paper's source run by: basins, and one relaxation."""

import numpy as np

from hneg.arraytypes import Floats, Ints

BLOCKS = 20  # of consecutive runs; their spread gives the errors
DELAY = 6.0  # ps, after which the correlation is taken
BETA, ALPHA = (0, 1), (2, 3)
QUANTITIES = (*(f"basin_{number}" for number in range(1, 7)), "relaxation")


def basins(torsions: Floats) -> Ints:
    """Each frame's basin from 0 to 5, by fixed cuts through the plane of φ and ψ in degrees."""
    phi, psi = torsions[..., 0], torsions[..., 1]
    is_beta = (psi > 28) | (psi < -124)
    is_second = (phi >= -105) & (phi < 125)
    negative = np.where(is_beta, BETA[0], ALPHA[0]) + is_second
    positive = np.where((psi > -5) & (psi < 111), 5, 4)
    return np.where((phi > 0) & (phi < 125), positive, negative)


def _counted(runs: list[Ints], delay: int) -> Ints:
    """The frames in each basin, and then the pairs β → β, β → α, α → β and α → α."""
    before = np.concatenate([run[:-delay] for run in runs])
    after = np.concatenate([run[delay:] for run in runs])
    pairs = [
        np.sum(np.isin(before, start) & np.isin(after, end))
        for start in (BETA, ALPHA)
        for end in (BETA, ALPHA)
    ]
    return np.append(np.bincount(np.concatenate(runs), minlength=6), pairs)


def _values(counted: Ints, delay: float) -> Floats:
    frames, pairs = counted[:6], counted[6:].reshape(2, 2).astype(float)
    with np.errstate(all="ignore"):  # runs that are too short give NaN
        correlation = np.linalg.det(pairs) / np.sqrt(pairs.sum(0).prod() * pairs.sum(1).prod())
        return np.append(100 * frames / frames.sum(), -delay / np.log(correlation))


def measure(runs: list[Floats], timestep: float) -> dict[str, float]:
    """The basins' shares in %, and the relaxation time between β and α in ps.

    `runs` have φ and ψ in degrees, `timestep` ps apart. Each value has a standard error under its
    name and "_error", by the jackknife over blocks of runs. With too few runs there is nothing.
    """
    if len(runs) < BLOCKS:
        return {}
    delay = max(1, round(DELAY / timestep))
    blocks = np.array_split(np.arange(len(runs)), BLOCKS)
    counted = np.array([_counted([basins(runs[run]) for run in block], delay) for block in blocks])
    total = counted.sum(axis=0)
    values = _values(total, delay * timestep)
    without_one = np.array([_values(total - block, delay * timestep) for block in counted])
    errors = np.sqrt((BLOCKS - 1) * without_one.var(axis=0))
    found = dict(zip(QUANTITIES, values.tolist(), strict=True))
    return found | {f"{name}_error": x for name, x in zip(QUANTITIES, errors.tolist(), strict=True)}
