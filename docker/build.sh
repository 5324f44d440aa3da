#!/bin/sh
# Builds the source in the current folder, and lays out in $1 all that the service needs to run.
set -eu
target=$1

npm ci --ignore-scripts --no-audit
npm run build
# Without --ignore-scripts this would run `prepare`, which needs the compilers.
npm prune --omit=dev --ignore-scripts --no-audit

mkdir -p "$target/docker"
cp -R package.json package-lock.json LICENSE dist openapi "$target"
cp docker/entrypoint.sh docker/healthcheck.mjs "$target/docker"
mv node_modules "$target"
cd "$target"
# Root builds it and another user runs it, whatever the umask of the checkout was.
chmod -R a+rX .
