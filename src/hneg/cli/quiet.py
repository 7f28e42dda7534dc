"""Snakemake behind one progress bar."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

import psutil
from tqdm import tqdm

from hneg.cli.transcript import Transcript
from hneg.workflow import ending

BAR = "{desc:<22} {percentage:3.0f}%|{bar}| {n}/{total} steps, {elapsed}"
PATIENCE = 2  # seconds that Snakemake has to answer a Ctrl-C


class Display:
    """A terminal gets a bar. A file gets a line for each stage."""

    def __init__(self) -> None:
        self._stage = ""
        self._bar = tqdm(
            desc="Planning", bar_format="{desc}", disable=None, leave=False, dynamic_ncols=True
        )
        self._closed = threading.Event()
        self._clock = threading.Thread(target=self._tick, daemon=True)
        self._clock.start()

    def _tick(self) -> None:
        """A job can be silent for hours, and the time should go on."""
        while not self._closed.wait(0.25):
            self._bar.refresh()

    def show(self, run: Transcript) -> None:
        if not run.total:
            return
        if self._bar.disable and run.stage != self._stage:
            print(f"{run.stage} ({run.done} of {run.total} steps are done)", file=sys.stderr)
        self._stage = self._bar.desc = run.stage
        self._bar.total, self._bar.n, self._bar.bar_format = run.total, run.done, BAR

    def close(self) -> None:
        self._closed.set()
        self._clock.join()
        self._bar.close()


def _follow(command: Sequence[str]) -> tuple[Transcript, int, bool]:
    """Run to the end. Returns what was said, the exit status, and whether the user stopped it."""
    run, stops = Transcript(), []
    variables = os.environ | {ending.ASKED: "1", "PYTHONIOENCODING": "utf-8"}
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        close_fds=False,
        env=variables,
        encoding="utf-8",
        errors="replace",
    ) as child:

        def stop(number: int, _frame: object) -> None:
            stops.append(number)
            if number == signal.SIGINT:  # Ctrl-C reaches Snakemake by itself
                signal.alarm(PATIENCE)
            else:
                child.send_signal(number)

        def insist(number: int, _frame: object) -> None:
            # Snakemake loses a Ctrl-C that comes inside one of its coroutines. Once it has
            # answered, it needs time to cancel its jobs, and another would cut that short.
            if not run.stopping:
                for process in psutil.Process().children(recursive=True):
                    with suppress(psutil.Error):
                        process.send_signal(signal.SIGINT)
                signal.alarm(PATIENCE)

        handlers = {signal.SIGINT: stop, signal.SIGTERM: stop, signal.SIGALRM: insist}
        before = {number: signal.signal(number, x) for number, x in handlers.items()}
        display = Display()
        try:
            for line in child.stderr or ():
                run.add(line.rstrip())
                display.show(run)
            return run, child.wait(), bool(stops)
        finally:
            display.close()
            signal.alarm(0)
            for number, handler in before.items():
                signal.signal(number, handler)


def run_quietly(command: Sequence[str]) -> int:
    run, status, stopped = _follow(command)
    if stopped and (status or run.done < run.total):
        print("The run was stopped. The same command takes it up again.", file=sys.stderr)
        return 130
    if status == 0 and not (run.total or run.up_to_date):
        # No run was asked for, but something like --unlock, whose answer is the output.
        sys.stderr.writelines(f"{line}\n" for line in run.lines)
        return 0
    reported = status == 0 and run.results
    for warning, from_job in run.warnings.items():
        if not (reported and from_job) and (run.total or run.up_to_date):
            print(warning, file=sys.stderr)
    if status:
        print(f"\n{run.causes()}", file=sys.stderr)
        return status if status > 0 else 128 - status
    if run.up_to_date:
        print("Nothing to be done: the results are up to date.", file=sys.stderr)
    print(ending.last_words(run.results) if run.results else "Done.")
    return 0
