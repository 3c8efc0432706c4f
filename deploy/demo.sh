#!/usr/bin/env bash
# Builds skewmon, installing what is missing, and runs the demo.
set -euo pipefail
cd "$(dirname "$0")/.."
deploy/build.sh
exec build/skewmon demo "$@"
