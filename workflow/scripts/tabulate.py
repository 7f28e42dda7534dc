"""A table that needs only the fitted model."""

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from hneg.config.catalogue import WRITTEN
from hneg.stages.model import Fitted
from hneg.stages.result import Tabulated
from hneg.workflow.job import system_job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with system_job(snakemake) as (settings, folder):
    path = Path(snakemake.output[0]).relative_to(folder.path).as_posix()
    table = resolve_name(WRITTEN[path].view)(Fitted.load(folder))
    Tabulated({path.removesuffix(".csv"): table}).save(folder)
