#!/usr/bin/env bash
# Run one chain, and write FOLDER/<runs>_runs.xtc and .xvg. The finished runs wait in
# FOLDER/checkpoint/, so a job that was killed goes on from the last of them.
source "$(dirname "$0")/steps.sh"
box=$(cd "$2" && pwd) folder=$3 runs=$4 dt=$5 heating=$6 steps=$7 every=$8 kelvin=$9 seed=${10}

mkdir -p "$folder/checkpoint"
cd "$folder/checkpoint"
cp "$box/topol.top" .

if [[ ! -e 0.gro ]]; then
    step heat "$box/start.gro" "dt = $dt" "nsteps = $heating" "ref-t = $kelvin" \
        "gen-temp = $kelvin" "gen-seed = $seed" "ld-seed = $seed"
    mv heat.gro 0.gro
fi
for ((run = 1; run <= runs; run++)); do
    [[ -e $run.gro ]] && continue
    step run $((run - 1)).gro "dt = $dt" "nsteps = $steps" "gen-temp = $kelvin" \
        "gen-seed = $(((seed + run) % 2147483647))" \
        "nstxout-compressed = $every" "nstcalcenergy = $every" "nstenergy = $every"
    printf 'Total-Energy\nTemperature\n' | gmx -quiet energy -f run.edr -xvg none -o $run.xvg
    mv run.xtc $run.xtc
    mv run.gro $run.gro # last, since it marks the run as finished
done

cat $(seq -f %g.xtc "$runs") >"../${runs}_runs.xtc"
echo "# $(gmx --version | grep '^GROMACS version')" >version
cat version $(seq -f %g.xvg "$runs") >"../${runs}_runs.xvg"
cd ..
rm -r checkpoint
