#!/usr/bin/env bash
# Installs what is missing and builds an optimised build/skewmon.
# With --tests it also builds the tests and benchmarks. Other arguments go to CMake.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=deploy/packages.sh
source deploy/packages.sh

packages=(g++ make cmake pkg-config tzdata cppzmq-dev libabsl-dev libcli11-dev libcpp-httplib-dev libfmt-dev
  libprotobuf-dev libpugixml-dev libre2-dev libsimdjson-dev libspdlog-dev libsqlite3-dev libsystemd-dev
  libtomlplusplus-dev libzmq3-dev prometheus-cpp-dev protobuf-compiler rapidjson-dev zlib1g-dev
  libmicrohttpd-dev libxxhash-dev libzstd-dev)
options=(-DCMAKE_BUILD_TYPE=Release)
targets=(skewmon skewmon_api_client skewmon_api_monitor)
if [ "${1:-}" = --tests ]; then
  shift
  packages+=(libgtest-dev libgmock-dev)
  options+=(-DSKEWMON_TESTS=ON)
  targets=(all)
fi

install_missing "${packages[@]}"
cmake -S . -B build "${options[@]}" "$@" >&2
cmake --build build --parallel "$(nproc)" --target "${targets[@]}" >&2
