"""The paper's claims beside our results, in every reading."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from hneg.figures.draw import draw
from hneg.io.tables import read_csv, write_table
from hneg.paper import readings
from hneg.workflow.job import job
from hneg.workflow.results import load_readings

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    claims, output = read_csv(snakemake.input.claims), snakemake.output
    verdicts, rows = [], {}
    for name, system in snakemake.params.systems.items():
        measured = load_readings(Path(output.claims).parent / name, system)
        verdicts.append(readings.verdicts_table(claims[claims["system"] == name], measured, system))
        rows[name] = readings.readings_table(claims, measured, system)
    table = pd.concat(verdicts, ignore_index=True)
    judged = readings.claims_table(table)
    write_table(output.claims, judged)
    write_table(output.readings, pd.concat(rows, names=["system"]).reset_index(level=0))
    write_table(output.table, table)
    draw("readings", output.table)
    write_table(output.source, judged[judged["kind"] == "source"])
    draw("source", output.source)
