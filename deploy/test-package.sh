#!/usr/bin/env bash
# Builds the package, installs it, uses it from outside the checkout, and removes it. Needs root.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
# shellcheck source=deploy/packages.sh
source deploy/packages.sh

if [ "$(id -u)" -ne 0 ] || [ -e /usr/bin/skewmon ] || [ -e /etc/skewmon ] || [ -e /var/lib/skewmon ] ||
  getent passwd skewmon >/dev/null; then
  echo "error: run this as root, on a machine where skewmon is not and was not installed" >&2
  exit 1
fi
install_missing git adduser
package=$(deploy/package.sh)

work=$(mktemp -d)
daemons=()
clean_up() {
  [ "${#daemons[@]}" -eq 0 ] || kill "${daemons[@]}" || true
  wait
  dpkg --purge skewmon >/dev/null
  userdel skewmon || true
  rm -rf "$work" /etc/skewmon /var/lib/skewmon
}
trap clean_up EXIT
cd "$work"
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$package" >/dev/null
dpkg-deb --field "$package" Depends | grep -q libzmq5
skewmon --version
skewmon demo >/dev/null

# As docs/deployment.md does it, but with both hosts here, and the daemon started by hand as the service would be.
skewmon init api=127.0.0.1:27401 worker=127.0.0.1:27402 >/dev/null
install -m 644 skewmon.toml /etc/skewmon/
install -o skewmon -m 600 api.key /etc/skewmon/
(cd / && SKEWMON_HOST=api exec setpriv --reuid skewmon --regid skewmon --clear-groups skewmon run) &
daemons+=($!)
skewmon run --host worker --dir worker &
daemons+=($!)
skewmon status >/dev/null
skewmon status --dir worker >/dev/null

cp -r "$checkout/docs/examples" project
for source in installed git; do
  url=
  [ "$source" = installed ] || url="file://$checkout"
  cmake -S project -B "$source" -DSKEWMON_GIT_URL="$url" >/dev/null
  cmake --build "$source" --parallel "$(nproc)" >/dev/null
  "$source/example_client" | grep -x "r17 every timing fails: the deadline x > 2s passes in waiting"
  "$source/example_embedded" | grep -x false
done
skewmon watch --dir worker --from-start --until now --json >verdicts
grep -q '"key":"r17","verdict":"false"' verdicts
echo "the package works"
