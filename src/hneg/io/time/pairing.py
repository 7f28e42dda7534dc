"""Which row of a second table belongs to each frame: by its run and its time, or by its place."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hneg.arraytypes import Floats, Ints
from hneg.errors import InputError
from hneg.findings import warn
from hneg.io.time.origins import Origins
from hneg.io.time.timeline import IF_WRONG, SLACK

MOST = 0.9  # of the frames must find their time in the table


class Block(NamedTuple):
    """The rows of one run of the table."""

    path: str
    rows: Ints  # counted through all the table's files
    times: Floats | None = None
    key: str = ""  # in the column that names the runs


def _numbers_in(paths: Sequence[str]) -> list[str]:
    """The one number by which the paths differ, or nothing."""
    found = [list(map(int, re.findall(r"\d+", path))) for path in paths]
    if len(set(map(len, found))) != 1:
        return []
    varying = {column for column in zip(*found, strict=True) if len(set(column)) > 1}
    return list(map(str, varying.pop())) if len(varying) == 1 else []


def _in_order_of(files: Sequence[str], blocks: Sequence[Block], setting: str) -> list[Block]:
    """By the runs' names or numbers, if both sides have the same ones."""
    keys = [each.key for each in blocks]
    numbers = _numbers_in(keys if all(keys) else [each.path for each in blocks])
    stems = [Path(key).stem for key in keys], [Path(file).stem for file in files]
    folders = keys, [Path(file).parent.name for file in files]
    for own, theirs in (stems, folders, (numbers, _numbers_in(files))):
        if len(set(own)) == len(own) == len(files) and sorted(own) == sorted(theirs):
            return [blocks[own.index(name)] for name in theirs]
    if all(keys) and numbers != sorted(numbers, key=int):
        warn(
            "input",
            f"{setting}: The runs of {blocks[0].path} come in the order {', '.join(keys[:4])}, …, "
            "and the data's files do not have those names. They are paired in that order.",
        )
    return list(blocks)


def _by_place(blocks: Sequence[Block], origins: Origins, setting: str) -> Ints:
    """The ends of the runs here and in the data must agree, wherever both have several."""
    plan, sizes = origins.timeline, origins.timeline.sizes
    ends = set(np.cumsum([len(each.rows) for each in blocks]).tolist())
    theirs = set(np.cumsum(sizes).tolist()) - {0}
    if max(ends) == max(theirs) and (ends <= theirs or theirs <= ends):
        file, frame = plan.located(np.arange(plan.lengths.sum()))
        return np.concatenate([each.rows for each in blocks])[
            (sizes.cumsum() - sizes)[file] + frame
        ]
    what = (
        f"There are {max(ends):,} rows in {len(blocks):,} runs, but the data have "
        f"{max(theirs):,} frames in {len(sizes):,}"
    )
    if len(blocks) == len(sizes):
        run = next(i for i, each in enumerate(blocks) if len(each.rows) != sizes[i])
        what = (
            f"{blocks[run].path} has {len(blocks[run].rows):,} rows, but {origins.files[run]} has "
            f"{sizes[run]:,} frames"
        )
    raise InputError(
        f"{setting}: {what}. Give one row for each frame, before `skip` and `stride`, or a row at "
        "the time of each."
    )


def _cut_at_restarts(blocks: Sequence[Block]) -> list[Block]:
    found = []
    for block in blocks:
        assert block.times is not None
        for part in np.split(
            np.arange(len(block.rows)), np.flatnonzero(np.diff(block.times) < 0) + 1
        ):
            found.append(block._replace(rows=block.rows[part], times=block.times[part]))
    return found


def _rows_at(times: Floats, block: Block, interval: float) -> Ints:
    """-1 where there is none. Of a time that a restart has written again, the last row counts."""
    assert block.times is not None
    order = np.argsort(block.times, kind="stable")
    allowed = np.maximum(SLACK * interval, np.spacing(times.astype(np.float32)))
    at = order[np.maximum(block.times[order].searchsorted(times + allowed, "right") - 1, 0)]
    return np.where(np.abs(block.times[at] - times) <= allowed, block.rows[at], -1)


def _by_time(blocks: Sequence[Block], origins: Origins, interval: float) -> Ints | None:
    """None if the frames have no times, or if it is not clear which rows belong to which run."""
    plan, times = origins.timeline, origins.timeline.times()
    if not len(times):
        return None
    owners = {len(plan.lengths): plan.pieces[:, 0], len(plan.sizes): plan.pieces[:, 1]}
    owners[1] = 0 * plan.pieces[:, 0]
    for parts in (blocks, _cut_at_restarts(blocks)):
        if len(parts) not in owners:
            continue
        owner, found = np.repeat(owners[len(parts)], plan.pieces[:, 3]), np.empty(len(times), int)
        order = np.argsort(owner, kind="stable")
        groups = np.split(order, owner[order].searchsorted(np.arange(1, len(parts))))
        if all(len(np.unique(times[frames])) == len(frames) for frames in groups):
            for block, frames in zip(parts, groups, strict=True):
                found[frames] = _rows_at(times[frames], block, interval)
            return found
    return None


def paired(
    blocks: Sequence[Block], origins: Origins, setting: str, in_ps: bool
) -> tuple[Ints, str]:
    """The row of each used frame or -1, and in words how they were paired.

    `in_ps` says that the table's times are known to be in ps.
    """
    plan = origins.timeline
    if len(blocks) == len(origins.files) > 1:
        blocks = _in_order_of(origins.files, blocks, setting)
    steps = np.concatenate([[]] + [np.diff(x.times) for x in blocks if x.times is not None])
    timed = all(each.times is not None for each in blocks) and (steps > 0).any()
    interval = float(np.median(steps[steps > 0])) if timed else np.nan
    by_time = _by_time(blocks, origins, interval) if timed else None
    if by_time is None:
        return _by_place(blocks, origins, setting), "row by row"

    found, alike = np.mean(by_time >= 0), np.isclose(plan.intervals, interval, rtol=SLACK).any()
    # Steps of 1 count frames, and programs differ in whether they start at 0 or at 1.
    one_clock = (in_ps and plan.timestep > 0) or (alike and interval != 1)
    try:
        by_place = _by_place(blocks, origins, setting)
    except InputError:
        spans = by_time.max() >= MOST * (sum(len(each.rows) for each in blocks) - 1)
        if found < MOST or not (one_clock or spans):
            raise
    else:
        if not (one_clock and alike and found):
            return by_place, "row by row"
        if found < MOST:
            raise InputError(
                f"{setting}: {blocks[0].path} has a row for each frame, but only {found:.0%} of "
                f"them have a row at their time. Correct the times of either. {IF_WRONG}"
            )
    if lacking := int(np.sum(by_time < 0)):
        text = f"{setting}: The rows are paired with the frames by their times, and {lacking:,}"
        warn(
            "input",
            f"{text} of the {len(by_time):,} frames have none, and do not count. {IF_WRONG}",
        )
    return by_time, "by their times"
