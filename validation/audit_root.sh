#!/usr/bin/env bash
# Audits ROOT's TFeldmanCousins at b = 2.88 and 90 %. It exits 1, because ROOT undercovers there.
# The first run downloads ROOT, 580 MB.
set -euo pipefail
cd "$(dirname "$0")/.."
venv=${BELTCHECK_BENCH_VENV:-target/bench-venv}
[ -d "$venv" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet root==0.1a12
cargo run --quiet -p sim -- audit --config validation/root.toml --name TFeldmanCousins --timeout 300 \
    -- "$venv/bin/python" validation/root_program.py
