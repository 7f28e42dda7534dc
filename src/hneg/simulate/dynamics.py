"""One job of a simulation: chains of trajectories, with checkpoints."""

import math
import re
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hneg.errors import InputError
from hneg.findings import warn
from hneg.io.atomic import replacing
from hneg.simulate.engines import Engine, engine_for
from hneg.simulate.protocol import Prepared, Protocol

# Thermal motion never moves an atom this far (nm) from its neighbour in the file.
BLOWN_UP = 5.0


def _schedule(protocol: Protocol, trajectories: int) -> list[tuple[int, bool]]:
    """(steps, whether they end in a frame) for each stretch of a job."""
    stride = protocol.steps(protocol.interval)

    def unsaved(time: float) -> list[tuple[int, bool]]:
        whole, rest = divmod(protocol.steps(time), stride)
        stretches = [(stride, False)] * whole
        return [*stretches, (rest, False)] if rest else stretches

    production = [(stride, True)] * protocol.frames
    later = (unsaved(protocol.gap) + production) * (trajectories - 1)
    return unsaved(protocol.equilibration) + production + later


def run_job(
    prepared: Prepared, protocol: Protocol, job: int, checkpoint: Path
) -> NDArray[np.float32]:
    """Coordinates (trajectories, frames, saved atoms, 3) in nm.

    A chain is one unbroken run, cut into `per_job` trajectories that are `gap` apart. A job is
    one chain on OpenMM's platforms, and up to 16 on `lanes`; its trajectories come chain by chain.
    A job that finds `checkpoint` goes on from it.
    """
    first = job * protocol.chains_per_job
    wanted = min(protocol.trajectories - first * protocol.per_job, protocol.trajectories_per_job)
    chains = first + np.arange(math.ceil(wanted / protocol.per_job))
    starts = prepared.starts[chains % len(prepared.starts)]
    engine = engine_for(prepared.system, protocol, protocol.stream(0, job))

    owner = f"{protocol} {job} {starts.sum()!r} "  # a checkpoint belongs to one protocol and start
    try:
        done, frames = _resume(engine, checkpoint, owner, len(chains))
    except Exception as error:  # whatever is wrong with it, a retry would meet the same
        message = f"{checkpoint} cannot be used here ({error}), so the job starts anew."
        warn("other", message)
        engine, done, frames = engine_for(prepared.system, protocol, protocol.stream(0, job)), 0, []
    if not done:
        engine.start(starts, protocol.stream(1, job))

    saved_at = time.monotonic()
    schedule = _schedule(protocol, min(protocol.per_job, wanted))
    for stretch, (steps, is_frame) in enumerate(schedule[done:], done):
        engine.step(steps, production=is_frame)
        if is_frame:
            frame = engine.positions()[:, prepared.saved]
            if not np.all(np.abs(np.diff(frame, axis=1)) < BLOWN_UP):
                raise InputError(
                    f"Simulation job {job} blew up at frame {len(frames)}. Lower simulate.step."
                )
            frames.append((frame - frame.mean(axis=1, keepdims=True)).astype(np.float32))
        if time.monotonic() - saved_at >= protocol.checkpoint_seconds:
            with replacing(checkpoint) as partial:
                state = np.frombuffer(engine.checkpoint(), dtype=np.uint8)
                np.savez(partial, owner=owner, done=stretch + 1, frames=frames, state=state)
            saved_at = time.monotonic()
    by_chain = np.stack(frames, axis=1)
    return by_chain.reshape(-1, protocol.frames, len(prepared.saved), 3)[:wanted]


def _physics(owner: str) -> str:
    """Without what has no effect on the frames. The starts stand for the structure's content."""
    return re.sub(r"checkpoint_seconds=.*, box=", "box=", owner)


def _resume(
    engine: Engine, checkpoint: Path, owner: str, chains: int
) -> tuple[int, list[NDArray[np.float32]]]:
    if not checkpoint.exists():
        return 0, []
    with np.load(checkpoint) as stored:
        # Version 1 added the platform at the end.
        if not _physics(str(stored["owner"])).startswith(_physics(owner)):
            raise InputError("it is from other settings, or another starting structure")
        engine.restore(stored["state"].tobytes())
        # The frames of a version 1 checkpoint have no axis for the chains.
        return int(stored["done"]), [frame.reshape(chains, -1, 3) for frame in stored["frames"]]
