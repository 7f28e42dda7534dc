"""Step 2 of Algorithm 1: spectral clustering of each level set."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
import scipy

from hneg.arraytypes import Floats, Ints
from hneg.findings import warn
from hneg.lumping.hneg import shc
from hneg.lumping.hneg.levels import ranking
from hneg.lumping.pcca import sign_splits
from hneg.lumping.spectral_gap import EIGENVALUES, FIRST_TRY, modes_above_gap
from hneg.markov.chain import Chain
from hneg.markov.spectrum import converged, top_eigenpairs
from hneg.progress import progress


def cluster_level(
    counts: scipy.sparse.csr_array, eigenvalues: int = EIGENVALUES, start: Floats | None = None
) -> tuple[Ints, Floats]:
    """Cluster the microstates of one level by the signs of its slow eigenvectors.

    The eigenvectors are those of D̂⁻¹A, where A is the part of K inside the level, and D̂ holds the
    row sums of A. There is one cluster for each eigenvalue above the largest spectral gap.

    Parameters
    ----------
    counts : sparse matrix, shape (size, size)
        The matrix A. It need not be connected; each component gets at least one cluster.
    eigenvalues : int, optional
        The most clusters that a component may have.
    start : ndarray, shape (size,), optional
        The `guess` of the level before, padded with zeros. It only speeds the eigensolver up.

    Returns
    -------
    labels : ndarray of int, shape (size,)
        The cluster of each microstate. A microstate with no count inside the level, not even to
        itself, shows no metastability and gets -1.
    guess : ndarray, shape (size,)
        A `start` for the next level.
    """
    size = counts.shape[0]
    labels, guess = np.full(size, -1, np.int32), np.zeros(size)
    _, component = scipy.sparse.csgraph.connected_components(counts, directed=False)
    linked = np.flatnonzero(np.diff(counts.indptr))
    if len(linked) == 0:
        return labels, guess
    linked = linked[np.argsort(component[linked], kind="stable")]
    parts = np.split(linked, np.flatnonzero(np.diff(component[linked])) + 1)

    # Slicing is slow, and a lone microstate needs no solving.
    lone = scipy.sparse.csr_array(np.ones((1, 1)))
    blocks = [counts if len(p) == size else lone if len(p) == 1 else counts[p][:, p] for p in parts]
    starts = [None if start is None else start[part] for part in parts]
    first = 0
    for part, block, (values, vectors, k) in zip(
        parts, blocks, modes_above_gap(blocks, starts, eigenvalues), strict=True
    ):
        guess[part] = vectors[:, : max(k, FIRST_TRY)].sum(axis=1) if len(part) > 1 else 0
        # The top vectors converge first, and seldom need a second, exact solution.
        if k > 1 and not converged(block, values[:k], vectors[:, :k]):
            vectors = top_eigenpairs(block, k, guess[part])[1]
        *_, split = sign_splits(vectors[:, :k])
        labels[part], first = first + split, first + k
    return labels, guess


def _by_spectrum(levels: Iterable[scipy.sparse.csr_array], eigenvalues: int) -> Iterator[Ints]:
    guess: Floats = np.zeros(0)
    for level in levels:
        start = np.pad(guess, (0, level.shape[0] - len(guess)))
        labels, guess = cluster_level(level, eigenvalues, start)
        yield labels


def _by_shc(levels: Iterable[scipy.sparse.csr_array]) -> Iterator[Ints]:
    capped = False  # finding out is slow, so the first such level speaks for all
    for level in levels:
        labels, values = shc.cluster_by_shc(level)
        if not capped and (capped := shc.cap_decides(level, values)):
            warn(
                "lumping",
                f"The authors' clustering looks at only {shc.TOP} eigenvalues. On the level of "
                f"{len(labels):,} microstates, and maybe on larger ones, the largest gap lies "
                "beyond them. So that cap, and not the data, decides the number of clusters. "
                "`clustering: spectrum` looks further.",
            )
        yield labels


def cluster_levels(
    chain: Chain, sizes: Iterable[int], eigenvalues: int = EIGENVALUES, clustering: str = "spectrum"
) -> dict[int, Ints]:
    """Cluster several levels, each distinct one only once.

    Parameters
    ----------
    chain : Chain
        The symmetric counts K.
    sizes : iterable of int
        The sizes of the levels, from `level_sizes`.
    eigenvalues : int, optional
        For "spectrum", the most clusters that a connected level may have.
    clustering : {"spectrum", "shc"}, optional
        Whether a level is clustered by `cluster_level`, or by `cluster_by_shc`.

    Returns
    -------
    dict of int to ndarray
        For each size, the cluster of each microstate, in the order of `ranking`.
    """
    order = ranking(chain.population)
    ranked = chain.matrix[order][:, order]
    distinct = sorted({int(size) for size in sizes})
    levels = (ranked[:size, :size] for size in distinct)
    if clustering == "shc":
        # Its added counts are sized for single transitions; a sliding window sees each `lag` times.
        found = _by_shc(level / chain.lag for level in levels)
    else:
        found = _by_spectrum(levels, eigenvalues)
    clusters = {}
    with progress(len(distinct), "levels") as bar:
        for size, labels in zip(distinct, found, strict=True):
            clusters[size] = labels
            bar.update()
    return clusters
