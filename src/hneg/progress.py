"""Progress bars, shown only for steps that take long."""

import sys

from tqdm import tqdm


def progress(total: int | None, what: str) -> tqdm:
    # A log file gets a line now and then, not an animation.
    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    interval = 0.2 if is_watched else 15.0
    return tqdm(total=total, desc=what, delay=max(2.0, interval), mininterval=interval, leave=False)
