"""Greek letters and signs, for a terminal whose encoding lacks them."""

import codecs
import io
import sys

SPELLED = {"φ": "phi", "ψ": "psi", "ω": "omega", "χ": "chi", "µ": "u", "°": " deg"}
SPELLED |= {"−": "-", "–": "-", "…": "...", "∞": "inf", "⇄": "<->"}


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(SPELLED.get(each, "?") for each in lacking), error.end


def spell_out_what_cannot_be_printed() -> None:
    codecs.register_error("hneg.spelled", _spelled)
    if isinstance(sys.stdout, io.TextIOWrapper) and "utf" not in sys.stdout.encoding.lower():
        sys.stdout.reconfigure(errors="hneg.spelled")
