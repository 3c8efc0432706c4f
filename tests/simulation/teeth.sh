#!/usr/bin/env bash
# Shows that the simulation can fail: takes one safeguard at a time out of a copy of the source, and expects
# the simulation to notice. It builds that copy, so it takes a few minutes.
set -euo pipefail
cd "$(dirname "$0")/../.."
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
cd "$copy"
cmake -S . -B build -DCMAKE_BUILD_TYPE=None >/dev/null

simulate() {
  cmake --build build --parallel "$(nproc)" --target simulate >/dev/null || exit 2
  build/tests/simulate 1 48 >result
}

# without WHAT FILE SED_EXPRESSION
without() {
  cp "$2" original
  sed -i "$3" "$2"
  if cmp -s "$2" original; then
    echo "error: the change for \"$1\" no longer applies to $2" >&2
    exit 2
  fi
  if simulate; then
    echo "error: the simulation passes without $1" >&2
    exit 1
  fi
  echo "without $1: $(tail -n 1 result)"
  cp original "$2"
}

simulate
echo "unchanged: $(tail -n 1 result)"
without "dropping repeated batches" lib/link/receiver.cpp 's/if (batch.number() > position)/if (true)/'
without "resending lost batches" lib/link/receiver.cpp '/if (batch.after() > position)/d'
without "recognising a client's retry" lib/node/ingest/sessions.cpp 's/if (push.session().empty()) return take/return take/'
without "the ledger of published verdicts" lib/node/judge/judged_property.cpp '/^  ledger_.store();/d'
without "carrying the ledger over a checkpoint" lib/node/judge/ledger.cpp '/^  store(rest);/d'
without "sending skews to peers" lib/link/sender.cpp '/out.mutable_skews()/d'
without "keeping the skew of earlier events" lib/node/node.cpp 's/intake_.highest_stamp())/std::nullopt)/'
without "dating a replica's events after it joined" lib/node/judge/opening.cpp '/input.joined = judged;/d'
without "renumbering the actions of a stream" lib/node/store/stream.cpp '/^  renumber_actions(host);/d'
without "committing the journal" lib/node/node.cpp '/^  journal_.commit();/d'
without "writing batches to the journal" lib/node/store/stream.cpp '/journal_.put_row(name_, row, bytes);/d'
without "the details of a checkpoint's queue" lib/checkpoint/writer.cpp '/if (sweep_.is_sharp()) write_details(/d'
without "restoring what a run knows of its clocks" lib/checkpoint/run_decoder.cpp 's/read_clocks(stored.foresight())/{}/'
without "the lookahead in the frontier" lib/engine/sweep/sweep.cpp 's/\*date - lookahead_/*date/g'
