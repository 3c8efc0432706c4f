#!/usr/bin/env bash
# Builds everything, installing what is missing, and runs every test. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=deploy/packages.sh
source deploy/packages.sh

install_missing python3 python3-protobuf python3-zmq python3-pip python3-setuptools python3-wheel \
  iproute2 graphviz chromium chromium-driver python3-selenium libcap2 libseccomp2 zstd curl openssl
deploy/build.sh --tests "$@"
# Installed, it would start a service that sets the clock.
unpack_missing chrony build/chrony || echo "chrony could not be fetched, so its tests will skip." >&2
# Installed, it would rotate the machine's logs.
install_missing libacl1 libpopt0 libselinux1
unpack_missing logrotate build/logrotate || echo "logrotate could not be fetched, so its tests will skip." >&2
install_node_packages tests/system/node build/node ||
  echo "The OpenTelemetry SDK for Node could not be installed, so its test will skip." >&2
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error
