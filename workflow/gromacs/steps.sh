# What box.sh and chain.sh share. Their first argument is the log.
set -euo pipefail
HERE=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
export GMX_MAXBACKUP=-1 GMX_NO_QUOTES=1

if ! command -v gmx >/dev/null; then
    echo "Error: The model alanine-water needs GROMACS, and there is no gmx on the PATH. Install" \
        "it with 'conda install -c conda-forge gromacs' or 'apt install gromacs', or add" \
        "'--sdm conda' to let Snakemake install it." | tee "$1" >&2
    exit 1
fi
exec >"$1" 2>&1

# As hneg's other jobs do, keep a new run out of the results while this one works.
jobs=$(dirname "$1")/../../.hneg/jobs
if [[ -e $jobs ]] && command -v flock >/dev/null; then
    exec 9<"$jobs"
    flock --shared 9 || true
fi

# step NAME START [SETTING ...] runs NAME.mdp from the structure START, and writes NAME.*.
step() {
    local name=$1 start=$2
    shift 2
    { cat "$HERE/common.mdp" "$HERE/$name.mdp"; printf '%s\n' "$@"; } >"$name.mdp"
    gmx -quiet grompp -f "$name.mdp" -c "$start" -p topol.top -o "$name.tpr"
    # With one thread and -reprod, the same program on the same processor repeats a run exactly.
    gmx -quiet mdrun -deffnm "$name" -nt 1 -nb cpu -reprod
}
