#!/bin/sh
# exec makes Node the container's first process, so that SIGTERM reaches it.
exec node "$(dirname "$0")/../dist/cli/main.js" "$@"
