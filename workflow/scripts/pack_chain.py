"""Check one of GROMACS's chains, and store it as any other simulation's job."""

from typing import TYPE_CHECKING

from hneg.io.coordinates.frames import read_topology
from hneg.io.coordinates.packs import write_pack
from hneg.simulate import water
from hneg.simulate.protocol import Protocol
from hneg.workflow.job import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake) as facts:
    inputs, protocol = snakemake.input, Protocol(**snakemake.params.protocol)
    xyz = water.read_runs(inputs.frames, read_topology(inputs.topology), protocol)
    facts.update(water.health(xyz, inputs.energies, protocol))
    water.check(facts, protocol.temperature)
    write_pack(snakemake.output.pack, xyz)
