#!/usr/bin/env bash
# Usage: install_debian.sh "PROGRAM..." PACKAGE...
# Installs Debian's packages unless all the programs are there, without starting any service.
set -euo pipefail
for program in $1; do
    command -v "$program" >/dev/null || missing=$program
done
[ -n "${missing:-}" ] || exit 0
[ "$(id -u)" = 0 ] || { echo "Installing $missing needs root." >&2; exit 1; }

policy=/usr/sbin/policy-rc.d
if [ ! -e $policy ]; then
    printf '#!/bin/sh\nexit 101\n' >$policy
    chmod +x $policy
    trap 'rm $policy' EXIT
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${@:2}"
