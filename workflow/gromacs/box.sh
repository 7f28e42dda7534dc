#!/usr/bin/env bash
# Put alanine dipeptide into 431 waters, in a cube of their mean volume at 300 K and 1 bar.
source "$(dirname "$0")/steps.sh"
folder=$2 dt=$3 steps=$4 seed=$5
waters=431
atoms=$((22 + 3 * waters))

mkdir -p "$folder"
cd "$folder"
gmx -quiet pdb2gmx -f "$HERE/alanine.pdb" -ff amber96 -water tip3p -ignh -o solute.gro
gmx -quiet editconf -f solute.gro -box 2.4 -c -o centred.gro
gmx -quiet solvate -cp centred.gro -cs spc216.gro -o full.gro
# Keep the first waters. The option -maxsol would pick them at random, with no seed.
{ head -n 1 full.gro; echo $atoms; sed -n "3,$((atoms + 2))p" full.gro; tail -n 1 full.gro; } >wet.gro
echo "SOL $waters" >>topol.top

step minimise wet.gro
step volume minimise.gro "dt = $dt" "nsteps = $steps" "gen-seed = $seed" "ld-seed = $seed"

# The first fifth is left out, while the box shrinks around the water.
echo Volume | gmx -quiet energy -f volume.edr -xvg none -o volume.xvg
edge=$(awk '{v[NR] = $2} END {for (i = int(NR / 5) + 1; i <= NR; i++) {sum += v[i]; n++}
    print (sum / n) ^ (1 / 3)}' volume.xvg)
scale=$(tail -n 1 volume.gro | awk -v edge="$edge" '{print edge / $1}')
gmx -quiet editconf -f volume.gro -scale "$scale" "$scale" "$scale" -o start.gro
