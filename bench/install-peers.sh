#!/bin/sh
# Installs the solvers that the benchmarks compare with, from conda-forge.
# OR-Tools and POT need older libraries than SciPy and lap, so there are two environments.
set -eu

root="${XDG_CACHE_HOME:-$HOME/.cache}/matchproof"
installer=$(command -v micromamba || command -v mamba || command -v conda) || {
  echo "Install micromamba, mamba or conda first." >&2
  exit 1
}

install() {
  prefix="$root/$1"
  modules="$2"
  shift 2
  if "$prefix/bin/python" -c "import $modules" 2>/dev/null; then
    echo "$prefix is already installed."
  else
    if [ -d "$prefix/conda-meta" ]; then action=install; else action=create; fi
    "$installer" "$action" --yes --prefix "$prefix" --override-channels --channel conda-forge "$@"
  fi
}

install peers-scipy "scipy, lap, httpx" numpy scipy lap httpx
install peers-ortools "ortools, ot" numpy ortools-python pot
