#!/usr/bin/env bash
# Proves the guarantees of a rule base, stores the proofs, and checks them again, as a CI job would.
#   examples/guarantees.sh FOLDER      keeps the proofs in FOLDER
# A stored proof that still fits the rules is not searched for again. SKEPSIS names the binary.
set -euo pipefail

skepsis=${SKEPSIS:-skepsis}
rules=$(dirname "$0")/policy.lp
proofs=${1:?name a folder for the proofs}
mkdir -p "$proofs"

guarantee() {
    local proof=$proofs/$1.proof query=$2
    if [ -f "$proof" ] && "$skepsis" check "$rules" --proof "$proof" --query "$query"; then
        return
    fi
    "$skepsis" prove "$rules" --proof "$proof" --query "$query"
    "$skepsis" check "$rules" --proof "$proof" --query "$query"
}

# An inconsistent rule base proves anything, so this comes first.
"$skepsis" consistent "$rules"

guarantee no-conflict 'forall U, F: not (allowed(U, F), denied(U, F))'
guarantee all-logged 'forall U, F: logged(U, F) :- allowed(U, F)'
guarantee cy-kept-out 'not allowed(cy, payroll)'
