#!/bin/sh
# Installs the solvers that the benchmarks compare with, from conda-forge. LEMON needs a C++ compiler.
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

install peers-scipy "scipy, lap, httpx, pandas" numpy scipy lap httpx pandas
install peers-ortools "ortools, ot" numpy scipy ortools-python pot

# LEMON is a C++ library. Its headers are the system's (Debian's liblemon-dev), or else conda-forge's.
prefix="$root/peers-scipy"
if ! echo '#include <lemon/config.h>' | c++ -I"$prefix/include" -E -x c++ - >/dev/null 2>&1; then
  "$installer" install --yes --prefix "$prefix" --override-channels --channel conda-forge lemon
fi
c++ -std=c++17 -O3 -DNDEBUG -w -shared -fPIC -I"$prefix/include" "$(dirname "$0")/lemon.cpp" -o "$prefix/lib/lemon-peers.so"
