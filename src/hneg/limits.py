"""Sizes that several parts share. Input beyond a MAX, all well above real use, is refused."""

MAX_MICROSTATES = 2_000_000
MAX_STATES = 1_000
MAX_FRAMES = 2_000_000_000
MAX_CONFIGURATIONS = 10_000
MAX_TEXT_BYTES = 2 * 1024**3
MAX_CONFIG_BYTES = 4 * 1024**2
MAX_DESCRIBED = 100  # macrostates that get descriptors and an ensemble
INTERVAL_REPLICATES = 200  # the fewest from which a 95% interval is read
FALSE_ALARM = 0.002  # the chance that a check tells equal data apart, each time that it looks
MINOR = 0.05  # a state with less of the population says nothing against the others
