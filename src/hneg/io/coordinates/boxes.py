"""Nearest images in a periodic box of any shape. A box is its three vectors, one in each row."""

import itertools

import numpy as np

from hneg.arraytypes import Floats

NEIGHBOURS = np.array(sorted(itertools.product((-1.0, 0.0, 1.0), repeat=3), key=np.count_nonzero))


def reduced(boxes: Floats) -> Floats:
    """The same lattices, (frames, 3, 3), each spanned by its shortest vectors."""
    boxes = boxes.astype(float)
    for _ in range(100):
        before = boxes.copy()
        for i, j in itertools.permutations(range(3), 2):
            overlap = np.sum(boxes[:, i] * boxes[:, j], axis=1) / np.sum(boxes[:, j] ** 2, axis=1)
            boxes[:, i] -= (
                np.where(np.abs(overlap) > 0.501, np.rint(overlap), 0)[:, None] * boxes[:, j]
            )
        if np.array_equal(before, boxes):
            break
    return boxes


def lengths_of(vectors: Floats) -> Floats:
    """Along the last axis. NumPy's `norm` is several times slower for so short an axis."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def nearest_images(vectors: Floats, boxes: Floats) -> Floats:
    """The whole numbers n for which vectors - n @ boxes is shortest.

    `vectors` is (frames, count, 3), and `boxes` must be `reduced`.
    """
    inverse = np.linalg.inv(boxes)
    images = np.rint(vectors @ inverse)
    # Rounding is exact within half of the box's least height. Longer vectors need a search.
    rest, safe = vectors - images @ boxes, 0.5 / np.linalg.norm(inverse, axis=1).max(axis=1)
    frame, index = np.nonzero(lengths_of(rest) > safe[:, None])
    if len(frame):
        options = rest[frame, index][:, None] - (NEIGHBOURS @ boxes)[frame]
        images[frame, index] += NEIGHBOURS[lengths_of(options).argmin(axis=1)]
    return images


def box_vectors(lengths: Floats | None, angles: Floats | None) -> Floats | None:
    """Boxes from lengths, and angles in degrees. MDTraj's own way is a loop in Python."""
    if lengths is None or angles is None:
        return None
    cosines = np.cos(np.radians(angles, dtype=float))
    (bc, ac, ab), boxes = (
        np.where(np.abs(cosines) < 1e-7, 0, cosines).T,
        np.zeros((len(lengths), 3, 3)),
    )
    with np.errstate(all="ignore"):  # a box that is not finite is ignored later
        boxes[:, 0, 0], boxes[:, 1, 0], boxes[:, 1, 1] = 1, ab, np.sqrt(1 - ab**2)
        boxes[:, 2, 0], boxes[:, 2, 1] = ac, (bc - ac * ab) / boxes[:, 1, 1]
        boxes[:, 2, 2] = np.sqrt(1 - ac**2 - boxes[:, 2, 1] ** 2)
    return boxes * lengths[:, :, None]
