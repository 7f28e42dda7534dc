"""What the heading of a column says: its name, its unit and its period."""

import math
import re
from typing import NamedTuple

from hneg.errors import InputError

PICOSECONDS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "us": 1e6, "µs": 1e6, "μs": 1e6, "ms": 1e9}
PERIODS = {
    **dict.fromkeys(("deg", "degree", "degrees", "°"), 360.0),
    **dict.fromkeys(("rad", "radian", "radians"), 2 * math.pi),
}
OTHER_UNITS = r"-+|(nm|å)(\^?\d|[²³])?|ang(strom)?s?|bar|k[bj]?t|(kj|kcal)[/ _]?mole?(\^?-1)?"
UNITS_OR_NAMES = r"a|k|s|ev|frames?|steps?|"
BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]$")


class Heading(NamedTuple):
    name: str = ""
    unit: str = ""
    period: float = 0.0
    role: str = ""  # where the program that wrote the file fixes it
    program: str = ""  # that wrote the file, if that bears on what its values mean
    energy: str = ""  # the unit that the header gives for all energies

    @classmethod
    def of(cls, name: str, unit: str = "") -> "Heading":
        """The unit may be part of the name, as in "Time (ps)", "phi [deg]" or "time_ns"."""
        inside, last = BRACKETS.search(name), re.split(r"[_/ ]", name)[-1]
        is_clear = last.lower() in (*PICOSECONDS, *PERIODS, "nm")
        unit = (unit or (inside[1] if inside else last if is_clear else "")).strip("()[] ")
        return cls(name, unit, PERIODS.get(unit.lower(), 0.0))


def _is_unit(cell: str) -> bool:
    word = cell.lower()
    known = word in PICOSECONDS or word in PERIODS or re.fullmatch(OTHER_UNITS, word)
    return bool(known or BRACKETS.match(cell))


def _are_units(cells: list[str]) -> bool:
    """No list has every unit, so it is enough if half of the cells can be nothing else."""
    others = [cell for cell in cells if not _is_unit(cell)]
    possible = all(re.fullmatch(UNITS_OR_NAMES, cell.lower()) for cell in others)
    return possible or 2 * len(others) <= len(cells)


def headings_of(rows: list[list[str]], width: int) -> list[Heading] | None:
    """From the last rows above a table, which may be names and then units."""
    if not rows:
        return None
    *earlier, last = rows
    names = earlier[-1] if earlier else []
    is_title = width > 1 and not any(names[1:])  # which a spreadsheet pads with empty cells
    if len(names) == width and not is_title and _are_units(last):
        units = last if len(last) == width else [""] * width
        return list(map(Heading.of, names, (unit.strip("-") for unit in units)))
    return list(map(Heading.of, last)) if len(last) == width else None


def refuse_other_unit(name: str, unit: str, other: Heading) -> None:
    """For one column in two sets of files. Angles are converted, and nothing else is."""
    if unit and other.unit and unit.lower() != other.unit.lower() and not other.period:
        raise InputError(
            f"The column {name} is in {unit}, and elsewhere in {other.unit}. Convert it."
        )
