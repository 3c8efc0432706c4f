#!/usr/bin/env bash
# Builds the Debian package, installing what is missing, and prints its path.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=deploy/packages.sh
source deploy/packages.sh

install_missing dpkg-dev file
deploy/build.sh
rm -f build/skewmon_*.deb
cpack --config build/CPackConfig.cmake -B build >&2
realpath build/skewmon_*.deb
