"""The run's report."""

from typing import TYPE_CHECKING

from hneg.config.study import Study
from hneg.findings import gathering
from hneg.io.atomic import write_text
from hneg.report.page import render
from hneg.report.summary import summary
from hneg.workflow.job import job
from hneg.workflow.obsolete import remove_obsolete

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    study = Study(**snakemake.params.study)
    remove_obsolete(study)
    with gathering() as raised:
        write_text(snakemake.output.page, render(study))
    warnings = "".join(f"Warning: {finding.text}\n" for finding in raised())
    write_text(snakemake.output.summary, summary(study) + warnings)
