#!/usr/bin/env bash
# Installs the tree in each documented way, outside the checkout, and runs the main job with each.
# Usage: installs.sh WHEEL
set -euo pipefail
wheel=$(realpath "$1")
repository=$(realpath "$(dirname "$0")/..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# One build folder lets the installs share their compiled dependencies.
export CARGO_TARGET_DIR=$repository/target
# Packaging is what is checked here, and three optimised builds would take most of CI's time.
export CARGO_PROFILE_RELEASE_OPT_LEVEL=0
cd "$work"

# A CI checkout may be shallow or have no history, so the installs use a snapshot.
git init --quiet snapshot
git -C snapshot --work-tree="$repository" add --all
git -C snapshot -c user.name=snapshot -c user.email= commit --quiet --no-verify --no-gpg-sign --message snapshot
url=file://$work/snapshot

main_job() (
    cd "$(mktemp -d -p "$work")"
    "$1" init >study.toml
    "$1" --config study.toml --quiet
    cmp results/study/coverage.csv "$repository/results/poisson_b3/coverage.csv"
    echo "the main job runs with ${1#"$work"/}"
)

cargo install --quiet --git "$url" sim --locked --root from-cargo
main_job "$work/from-cargo/bin/beltcheck"

python3 -m venv from-git
from-git/bin/pip install --quiet "git+$url"
main_job "$work/from-git/bin/beltcheck"

# The source archive holds only the files that the packaging lists.
(cd "$repository" && maturin sdist --out "$work/sdist" >/dev/null)
from-git/bin/pip install --quiet --force-reinstall --no-deps sdist/*.tar.gz
main_job "$work/from-git/bin/beltcheck"

python3 -m venv from-wheel
from-wheel/bin/pip install --quiet "$wheel"
main_job "$work/from-wheel/bin/beltcheck"

# The Rust example in the docs, as another project that depends on `methods` by git.
cargo new --quiet --vcs none dependent
cd dependent
cargo add --quiet methods --git "$url"
awk '/^```/ { inside = /rust/; next } inside' "$repository/docs/install.md" >src/main.rs
cargo run --quiet | grep -F 1.0783
