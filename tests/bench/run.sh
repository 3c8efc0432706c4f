#!/usr/bin/env bash
# run.sh [--peer MONITAAL --model a-b30.xml] [WORKLOAD...]: prints the table of docs/performance.md.
set -euo pipefail
root="$(dirname "$0")/../.."
"$root/deploy/build.sh" --tests
exec "$root/build/tests/bench" "$@"
