# shellcheck shell=bash
# Sourced by the other scripts: installs whichever of the named Debian packages are missing.

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

install_missing() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so nothing is installed. You need the equivalents of: $*" >&2
    return 0
  fi
  local missing=() package
  for package in "$@"; do
    dpkg-query --show --showformat='${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
      missing+=("$package")
  done
  [ "${#missing[@]}" -gt 0 ] || return 0

  if [ "$(id -u)" -ne 0 ] && ! command -v sudo >/dev/null; then
    echo "error: sudo is missing; as root, run: apt-get install ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  as_root apt-get update -qq >&2
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Puts a package's files into a folder, and runs none of its scripts.
unpack_missing() {
  local package=$1 folder=$2
  [ ! -d "$folder" ] || return 0
  command -v apt-get >/dev/null || return 1
  local download=$folder.download
  rm -rf "$download" && mkdir -p "$download" || return 1
  (
    cd "$download" &&
      { apt-get download -qq "$package" || { as_root apt-get update -qq && apt-get download -qq "$package"; }; } &&
      dpkg-deb -x ./*.deb files
  ) >&2 && mv "$download/files" "$folder" && rm -r "$download"
}

# Installs the npm packages that one folder pins into another, and runs none of their scripts.
install_node_packages() {
  local pins=$1 folder=$2
  ! cmp -s "$pins/package-lock.json" "$folder/installed.json" || return 0
  command -v npm >/dev/null || install_missing nodejs npm || return 1
  mkdir -p "$folder" && cp "$pins/package.json" "$pins/package-lock.json" "$folder" &&
    npm ci --prefix "$folder" --ignore-scripts --no-audit --no-fund >&2 &&
    cp "$pins/package-lock.json" "$folder/installed.json"
}
