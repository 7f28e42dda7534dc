"""The dict of drawing functions, as earlier releases had it."""

from pkgutil import resolve_name

from hneg.config.catalogue import DRAWN_BY

FIGURES = {kind: resolve_name(function) for kind, function in DRAWN_BY.items()}
