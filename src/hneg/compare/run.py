"""The comparison runs each method in its own process, to measure its time and memory."""

import importlib
import importlib.util
import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Iterator, Sequence
from multiprocessing.connection import Connection
from typing import Any

from hneg.arraytypes import Ints
from hneg.compare.contenders import METHODS, Training
from hneg.errors import InputError
from hneg.lumping.hneg.levels import Configuration
from hneg.lumping.scores import Priors, gain, vamp2
from hneg.lumping.spectral_gap import EIGENVALUES
from hneg.markov.counts import Counts, count_transitions, counted_frames
from hneg.markov.splits import split
from hneg.markov.trajectories import Microstates

START_UP = 600  # seconds allowed for imports and compilation, which are not timed


def held_out(train: Counts, test: Counts, labels: Ints) -> dict[str, float]:
    """Test transitions that touch a microstate unknown to the training half are left out."""
    labels = train.chain.by_population(labels)
    held = test.lumped(train.widen(labels))
    held = (held + held.T) / 2
    scores = {"gain": gain(train.chain.lumped(labels), held), "vamp2": vamp2(held)}
    return {"states_found": int(labels.max()) + 1, **scores}


def peak_memory() -> float:
    """This process's peak resident memory, in MB."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1024**2 if sys.platform == "darwin" else 1024)


def _work(pipe: Connection, name: str, data: Training, sizes: Sequence[int]) -> None:
    warnings.simplefilter("ignore")
    METHODS[name].warm_up()
    pipe.send(None)
    start = time.perf_counter()
    try:
        lumper = METHODS[name].prepare(data)
    except Exception as error:  # a peer's failure is a result
        pipe.send(error.__class__.__name__)
        return
    pipe.send(shared := time.perf_counter() - start)
    for states in sizes:
        start = time.perf_counter()
        try:
            pipe.send((lumper(states), shared + time.perf_counter() - start, peak_memory()))
        except Exception as error:
            pipe.send(error.__class__.__name__)


def _receive(pipe: Connection, seconds: float) -> Any:
    try:
        return pipe.recv() if pipe.poll(max(seconds, 0)) else "time limit"
    except EOFError:
        return "crash"


def _attempt(name: str, data: Training, sizes: Sequence[int], limit: float) -> Iterator[Any]:
    """Results for the first of `sizes`, up to one that ends the process. A string is a failure."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(theirs, name, data, sizes))
    process.start()
    theirs.close()
    try:
        shared = _receive(ours, START_UP) or _receive(ours, limit)
        if isinstance(shared, str):
            yield from [shared] * len(sizes)
            return
        for _ in sizes:
            yield (result := _receive(ours, limit - shared))
            if result in ("time limit", "crash"):
                return
    finally:
        process.kill()
        process.join()


def contest(
    name: str,
    microstates: Microstates,
    lag: int,
    sizes: Sequence[int],
    limit: float,
    configurations: list[Configuration],
    priors: Priors,
    eigenvalues: int = EIGENVALUES,
    clustering: str = "spectrum",
    pcca_cut: str = "sign",
    counting: str = "sliding",
) -> list[dict[str, Any]]:
    """Train and test one method. There is a row for each number of states in `sizes`.

    `limit` is the number of seconds allowed for one lumping.
    """
    if importlib.util.find_spec(METHODS[name].module.split(".")[0]) is None:
        raise InputError(f"{name} is not installed. Run `make compare`, or install hneg[compare].")
    first, second = split(microstates, lag)
    train, test = count_transitions(first, lag, counting), count_transitions(second, lag, counting)
    dtrajs = counted_frames(first, lag, counting).dtrajs
    data = Training(dtrajs, train, configurations, priors, eigenvalues, clustering, pcca_cut)
    results: list[Any] = []
    while len(results) < len(sizes):
        results += _attempt(name, data, sizes[len(results) :], limit)
    rows = []
    for states, result in zip(sizes, results, strict=True):
        row = {"method": name, "states": states, "lag": lag}
        if isinstance(result, str):
            row["status"] = f"over {limit:g} s" if result == "time limit" else f"failed: {result}"
        else:
            labels, seconds, megabytes = result
            row |= {"status": "ok", **held_out(train, test, labels)}
            row |= {"seconds": round(seconds, 2), "megabytes": round(megabytes)}
        rows.append(row)
    return rows
