"""Which row of a second table belongs to each frame: by its run and its time, or by its place."""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hneg.arraytypes import Floats, Ints
from hneg.errors import InputError
from hneg.findings import warn
from hneg.io.time.origins import Origins
from hneg.io.time.timeline import IF_WRONG, SLACK, Timeline

MOST = 0.9  # of the frames must find their time in the table
IF_COMPUTED = (
    "If the rows were computed from these frames, as by `plumed driver`, set `times: false` to "
    "pair them in order."
)


class Block(NamedTuple):
    """The rows of one run of a table, or the frames of one run of the data."""

    path: str
    rows: Ints  # counted through all the files
    times: Floats | None = None
    key: str = ""  # in the column that names the runs

    def __str__(self) -> str:
        return f"run {self.key} of {self.path}" if self.key else self.path


def _numbers_in(paths: Sequence[str]) -> list[str]:
    """The one number by which the paths differ, or nothing."""
    found = [list(map(int, re.findall(r"\d+", path))) for path in paths]
    if len(set(map(len, found))) != 1:
        return []
    varying = {column for column in zip(*found, strict=True) if len(set(column)) > 1}
    return list(map(str, varying.pop())) if len(varying) == 1 else []


def _runs_of(origins: Origins) -> list[Block]:
    """Those that a column of the data names, or else the data's files."""
    sizes = origins.timeline.sizes
    keys, lengths = zip(*origins.named_runs or [("", size) for size in sizes], strict=True)
    ends = np.cumsum(lengths)
    files = sizes.cumsum().searchsorted(ends) if origins.named_runs else range(len(sizes))
    return [
        Block(str(origins.files[file]), np.arange(end - length, end), key=key)
        for file, end, length, key in zip(files, ends, lengths, keys, strict=True)
    ]


def _names(blocks: Sequence[Block]) -> list[list[str]]:
    """The ways to tell these runs apart. The last is by their numbers."""
    keys, paths = [each.key for each in blocks], [each.path for each in blocks]
    if all(keys):
        place = {path: number for number, path in enumerate(dict.fromkeys(paths))}
        found = [keys, [f"{place[each.path]}/{each.key}" for each in blocks]]
    else:
        keys, found = paths, []
    found += [[Path(key).stem for key in keys], [Path(key).parent.name for key in keys]]
    return [*found, _numbers_in(keys)]


def _doubt_order(runs: Sequence[Block], blocks: Sequence[Block], setting: str) -> None:
    """The two sides share no names. A column whose runs are out of order may be so by mistake."""
    for side, other in ((blocks, runs), (runs, blocks)):
        own, theirs = (np.array(_names(each)[-1], float) for each in (side, other))
        if not all(each.key for each in side) or np.all(np.diff(own) > 0):
            continue
        numbered = len(own) == len(theirs)
        if numbered and np.array_equal(own.argsort(), theirs.argsort()):
            return
        text = (
            f"{setting}: The runs of {side[0].path} come in the order "
            f"{', '.join(each.key for each in side[:4])}, …, and those of {other[0].path} have "
            "other names."
        )
        if numbered and np.ptp(np.sort(own) - np.sort(theirs)) == 0:  # as from 0 and from 1
            raise InputError(f"{text} Number them alike.")
        warn("input", f"{text} They are paired in that order.")
        return


def _in_order_of(runs: Sequence[Block], blocks: Sequence[Block], setting: str) -> list[Block]:
    """By the runs' names or numbers, if both sides have the same ones."""
    for own, theirs in product(_names(blocks), _names(runs)):
        if len(set(own)) == len(runs) and set(own) == set(theirs):
            named = dict(zip(own, blocks, strict=True))
            return [named[name] for name in theirs]
    _doubt_order(runs, blocks, setting)
    return list(blocks)


def _by_place(blocks: Sequence[Block], runs: Sequence[Block], plan: Timeline, setting: str) -> Ints:
    """The ends of the runs here and in the data must agree, wherever both have several."""
    ends, theirs = (
        set(np.cumsum([len(each.rows) for each in side]).tolist()) - {0} for side in (blocks, runs)
    )
    if max(ends) == max(theirs) and (ends <= theirs or theirs <= ends):
        file, frame = plan.all_located()
        starts = plan.sizes.cumsum() - plan.sizes
        return np.concatenate([each.rows for each in blocks])[starts[file] + frame]
    what = (
        f"There are {max(ends):,} rows in {len(blocks):,} runs, but the data have "
        f"{max(theirs):,} frames in {len(runs):,}"
    )
    if len(blocks) == len(runs):
        own, run = next(
            x for x in zip(blocks, runs, strict=True) if len(x[0].rows) != len(x[1].rows)
        )
        what = f"{own} has {len(own.rows):,} rows, but {run} has {len(run.rows):,} frames"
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


def _by_time(
    blocks: Sequence[Block], runs: Sequence[Block], plan: Timeline, interval: float
) -> Ints | None:
    """None if the frames have no times, or if it is not clear which rows belong to which run."""
    if not len(times := plan.times()):
        return None
    trajectory, file, first = plan.pieces[:, :3].T
    ends = np.cumsum([len(each.rows) for each in runs])
    run = ends.searchsorted((plan.sizes.cumsum() - plan.sizes)[file] + first, "right")
    owners = {len(plan.lengths): trajectory, len(plan.sizes): file, len(runs): run, 1: 0 * run}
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


def _times_of(blocks: Sequence[Block]) -> Floats:
    """Those of all the rows, in the order of their files."""
    order = np.concatenate([each.rows for each in blocks]).argsort()
    return np.concatenate([each.times for each in blocks])[order]


def _lags_behind(plan: Timeline, times: Floats) -> bool:
    """Whether the frames' clock starts with each file, and ends before the table's `times` do.

    OpenMM's trajectories all start at one interval, while its logs count the equilibration too.
    """
    ends = plan.intervals * (plan.sizes + 1)
    if np.any(times.max() <= (1 - 1e-6) * ends):
        return False
    file, frame = plan.all_located()
    return np.allclose(plan.times() / plan.intervals[file], frame + 1, rtol=1e-4, atol=SLACK)


def _refuse_late_start(plan: Timeline, times: Floats, path: str, setting: str) -> None:
    """Without a row for each frame, nothing shows by how much the frames' clock lags."""
    if _lags_behind(plan, times) and times.min() > (1 + SLACK) * np.nanmax(plan.intervals):
        raise InputError(
            f"{setting}: {path} starts at the time {times.min():g}, and both starts and ends "
            "after the frames. OpenMM leaves an equilibration out of a trajectory's times, but not "
            "out of a log's. Correct the times, or give one row for each frame."
        ) from None


def _doubt_times(rows: Floats, frames: Floats, interval: float, setting: str) -> None:
    if len(wrong := np.flatnonzero(np.abs(rows - frames) > interval / 2)):
        warn(
            "input",
            f"{setting}: There is a row for each frame, so they are paired in order. But the frame "
            f"at the time {frames[wrong[0]]:g} then gets the row at {rows[wrong[0]]:g}. Check that "
            f"they belong together. {IF_WRONG}",
        )


def paired(
    blocks: Sequence[Block], origins: Origins, setting: str, in_ps: bool
) -> tuple[Ints, str]:
    """The row of each used frame or -1, and in words how they were paired.

    `in_ps` says that the table's times are known to be in ps.
    """
    plan, runs = origins.timeline, _runs_of(origins)
    if len(blocks) == len(runs) > 1:
        blocks = _in_order_of(runs, blocks, setting)
    steps = np.concatenate([[]] + [np.diff(x.times) for x in blocks if x.times is not None])
    timed = all(each.times is not None for each in blocks) and (steps > 0).any()
    interval = float(np.median(steps[steps > 0])) if timed else np.nan
    by_time = _by_time(blocks, runs, plan, interval) if timed else None
    if by_time is None:
        return _by_place(blocks, runs, plan, setting), "row by row"

    found, alike = np.mean(by_time >= 0), np.isclose(plan.intervals, interval, rtol=SLACK).any()
    # Steps of 1 may count frames, and programs differ in whether they start at 0 or at 1.
    one_clock = (in_ps and plan.timestep > 0) or (alike and interval != 1)
    times, advice = _times_of(blocks), IF_WRONG
    try:
        by_place = _by_place(blocks, runs, plan, setting)
    except InputError:
        spans = by_time.max() >= MOST * (len(times) - 1)
        if found < MOST or not (one_clock or spans):
            raise
        _refuse_late_start(plan, times, blocks[0].path, setting)
    else:
        is_counter = interval == 1 and not in_ps and times.min() <= 1
        if is_counter or not alike or _lags_behind(plan, times):
            return by_place, "row by row"
        if not (one_clock and found):
            _doubt_times(times[by_place], plan.times(), interval, setting)
            return by_place, "row by row"
        if found < MOST:
            raise InputError(
                f"{setting}: {blocks[0].path} has a row for each frame, but only {found:.0%} of "
                f"them have a row at their time. Correct the times of either. {IF_COMPUTED}"
            )
        advice = f"But there are as many rows as frames. {IF_COMPUTED}"
    if lacking := int(np.sum(by_time < 0)):
        text = f"{setting}: The rows are paired with the frames by their times, and {lacking:,}"
        warn(
            "input",
            f"{text} of the {len(by_time):,} frames have none, and do not count. {advice}",
        )
    return by_time, "by their times"
