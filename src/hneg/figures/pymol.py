"""A PyMOL script that opens every state's ensemble in the colour that the report gives it."""

import mdtraj

from hneg.figures.palette import rgb
from hneg.tables.ribbons import FEWEST_RESIDUES, backbone_atoms

SCRIPT = """\
# Run `pymol ensembles.pml`, from any folder. Click a state's name to hide or show it.
python
import os
import pymol
from pymol import cmd

colours = [
{colours}
]
folder = os.path.dirname(os.path.abspath(pymol.__script__))
for state, colour in enumerate(colours):
    name = "ensemble_%d" % state
    cmd.load(os.path.join(folder, name + ".pdb"), name, discrete=1)
    cmd.set_color("state_%d" % state, colour)
    cmd.color("state_%d" % state, name)
    cmd.dss(name)
python end
hide everything, ensemble_*
{style}
show spheres, ensemble_* and inorganic
set sphere_scale, 0.4
set all_states, on
set grid_mode, 1
bg_color white
orient ensemble_*
zoom ensemble_*, complete=1
"""
STICKS = """\
show lines, ensemble_* and not hydrogens
show sticks, ensemble_* and not (hydrogens or sidechain)
set stick_radius, 0.08"""
CARTOON = """\
show cartoon, ensemble_*
show sticks, ensemble_* and not (polymer or hydrogens)"""
TRACE = """\
set ribbon_trace_atoms, 1
show ribbon, ensemble_*"""


def pymol_script(states: int, topology: mdtraj.Topology) -> str:
    style = CARTOON if len(backbone_atoms(topology)) >= FEWEST_RESIDUES else STICKS
    if topology.n_atoms == topology.n_residues:
        style = TRACE
    colours = (f"    {[round(channel, 4) for channel in rgb(state)]}," for state in range(states))
    return SCRIPT.format(colours="\n".join(colours), style=style)
