"""The headers that PLUMED, Colvars, GROMACS and cpptraj write."""

import math
import re
from collections.abc import Sequence

from hneg.errors import InputError
from hneg.io.tabular.headings import Heading
from hneg.io.tabular.roles import BIAS, IGNORED, TIME, VALUE, names_time

PLUMED, COLVARS = "PLUMED", "Colvars"
ENERGY_UNIT = re.compile(r"(?im)^[ \t]*#(?!!).*energ.*?\b(k(?:cal|j) ?/ ?mol)")
BOUND = re.compile(r"([-+]?)([\d.]*(?:e[-+]?\d+)?)\*?pi(?:([*/])([\d.]+))?")
# Colvars puts these before the name of a variable, or of a bias.
OF_VARIABLE = {
    **dict.fromkeys(("fa", "x0", "r", "Ep", "Ek"), BIAS),
    **dict.fromkeys(("ft", "fs", "fr", "v", "vr"), IGNORED),
}
OF_BIAS = re.compile(r"[EW]_")
COLVARS_BIAS = re.compile(r"[EW]_(harmonic|meta|abf|abmd|alb|linear|histogram|opes)", re.IGNORECASE)
GRACE_STYLES = {r"\xm\f{}": "µ", r"\xf\f{}": "φ", r"\xy\f{}": "ψ", r"\8m\4": "µ"}


def _bound(word: str) -> float:
    """An end of a period, such as -pi, 2pi, 2*pi, pi/2 or 180."""
    try:
        if not (found := BOUND.fullmatch(word.lower())):
            return float(word)
        sign, factor, operator, other = found.groups()
        value = float(sign + (factor or "1")) * math.pi
        return value / float(other) if operator == "/" else value * float(other or 1)
    except (ValueError, ZeroDivisionError):
        raise InputError(f"{word!r} is no end of a period. Write it as a number.") from None


def _the_one(lines: Sequence[str], what: str) -> list[str]:
    """A header is written again at each restart."""
    if len(versions := {tuple(line.split()) for line in lines}) > 1:
        raise InputError(f"Its {what} change within the file. Split it where they do.")
    return list(versions.pop())


def plumed(text: str) -> list[Heading] | None:
    if not (lines := re.findall(r"(?m)^[ \t]*#! *FIELDS(.*)", text)):
        return None
    bounds = dict(re.findall(r"(?m)^[ \t]*#! *SET +(m(?:in|ax)_\S+) +(\S+)", text))
    found: list[Heading] = []
    for name in _the_one(lines, "FIELDS"):
        ends = [_bound(bounds[key]) for key in (f"min_{name}", f"max_{name}") if key in bounds]
        period = ends[1] - ends[0] if len(ends) == 2 else 0.0
        is_time = name == "time" and not found
        found.append(Heading(name, "ps", role=TIME) if is_time else Heading(name, period=period))
    return [each._replace(program=PLUMED) for each in found]


def colvars(text: str, file_name: str) -> tuple[list[Heading], str] | None:
    """The headings, and the text with the vectors' brackets taken out."""
    if not (lines := re.findall(r"(?m)^#[ \t]*(step[ \t].*)", text)):
        return None
    row = re.search(r"(?m)^[ \t]*\d.*", text)
    cells = re.findall(r"\([^)]*\)|\S+", row[0] if row else "")
    names = lines[0].split()

    def role(name: str) -> str:
        prefix, _, rest = name.partition("_")
        # Long names are cut to the width of their column.
        if prefix in OF_VARIABLE and rest and any(each.startswith(rest) for each in names):
            return OF_VARIABLE[prefix]
        return BIAS if COLVARS_BIAS.match(name) else ""

    vectors = any(cell.startswith("(") for cell in cells)
    signs = vectors, "colvars" in file_name.lower(), any(map(role, names)), "#    " in text[:200]
    if len(cells) != len(names) or not any(signs):
        return None
    found = [Heading("step", role=TIME)]
    for name, cell in zip(_the_one(lines, "columns")[1:], cells[1:], strict=True):
        parts = [f"{name}.{i + 1}" for i in range(cell.count(",") + 1)] if "(" in cell else [name]
        of_bias = OF_BIAS.match(name) or name.startswith("fa_")
        found += [
            Heading(each, role=BIAS if of_bias else role(name), program=COLVARS) for each in parts
        ]
    return found, text.translate(str.maketrans("(,)", "   ")) if vectors else text


def energy_unit(text: str) -> str:
    """That which a comment at the top gives for the energies, as in Amber's gamd.log."""
    units = {unit.lower(): unit for unit in ENERGY_UNIT.findall(text[:5000])}
    return units.popitem()[1] if len(units) == 1 else ""


def _plain(label: str) -> str:
    for style, letter in GRACE_STYLES.items():
        label = label.replace(style, letter)
    return re.sub(r"\\(f\{.*?\}|.)", "", label).strip()


def _labels(text: str, what: str) -> list[str]:
    return [_plain(x) for x in re.findall(rf'(?mi)^[ \t]*@ *{what} +"(.*)"', text)]


def grace_sets(text: str) -> list[str]:
    """The data sets of a file for Grace, such as an .xvg. A graph's pieces stay together."""
    if "&" not in text and "@target" not in text:
        return [text]
    graphs = re.search(r"(?m)^[ \t]*@ *g\d+ +on", text) or text.count("with g") > 1
    ends = r"(?m)^(?=[ \t]*@ *with +g\d)" if graphs else r"(?m)^[ \t]*(?:&|@ *target ).*"
    return [each for each in re.split(ends, text) if re.search(r"(?m)^\s*[-+.\d]", each)]


def grace(text: str, width: int) -> list[Heading] | None:
    """For a table of this width, in which any sets stand side by side."""
    across, upward = _labels(text, "xaxis +label"), _labels(text, "yaxis +label")
    legends = _labels(text, r"s\d+ +legend") or _labels(text, r"legend +string +\d+")
    if not (across or upward or legends):
        return None
    first = Heading.of(across[0] if across else "")
    first = first._replace(role=TIME if names_time(first.name) else VALUE if first.name else "")
    if len(upward) != width - 1:  # one label for all, whose unit holds if it has only one
        upward = [upward[0] if upward and upward[0].count("(") <= 1 else ""] * (width - 1)
    legends = legends if len(legends) == width - 1 else list(dict.fromkeys(legends))
    names = legends if len(legends) == width - 1 else upward
    if len(set(names)) < len(names):
        names = [""] * len(names)
    own = (Heading.of(name) for name in names)
    return [
        first,
        *(
            each if each.period else Heading.of(each.name, Heading.of(label).unit)
            for each, label in zip(own, upward, strict=True)
        ),
    ]
