#!/usr/bin/env bash
# run.sh [SECONDS [TARGET...]]: fuzzes each target under ASan and UBSan. Findings go to build-fuzz/findings;
# once one is fixed, add it to tests/fuzz/corpus, which the tests replay.
set -euo pipefail
cd "$(dirname "$0")/../.."
# shellcheck source=deploy/packages.sh
source deploy/packages.sh

seconds=${1:-300}
targets=("${@:2}")
[ "${#targets[@]}" -gt 0 ] || targets=(config uppaal trace log export request client peer)

install_missing clang-16 libclang-rt-16-dev
mkdir -p build-fuzz
# RapidJSON 1.1 adds to a null pointer before it first allocates.
echo 'src:*/rapidjson/*' >build-fuzz/ignored
cmake -S . -B build-fuzz -DCMAKE_CXX_COMPILER=clang++-16 -DCMAKE_BUILD_TYPE=None -DSKEWMON_SANITIZE=ON -DSKEWMON_FUZZ=ON \
  -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -gdwarf-4 -fsanitize=fuzzer-no-link -fsanitize-ignorelist=$PWD/build-fuzz/ignored"
cmake --build build-fuzz --parallel "$(nproc)" --target fuzz
for target in "${targets[@]}"; do
  mkdir -p "build-fuzz/corpus/$target" build-fuzz/findings
  FUZZ_TARGET=$target build-fuzz/tests/fuzz -max_total_time="$seconds" -timeout=60 -max_len=2048 \
    -artifact_prefix="build-fuzz/findings/$target-" "build-fuzz/corpus/$target" "tests/fuzz/corpus/$target"
done
