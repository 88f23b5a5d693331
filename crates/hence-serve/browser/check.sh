#!/usr/bin/env bash
# Lints and type-checks the explorer's page, and tests it in Chromium.
# Needs Node.js 20.19 or later. Chromium is $CHROMIUM, or found on the PATH, or installed with apt.
set -euo pipefail
if [ $# -ne 1 ] || [ ! -x "$1" ]; then
  echo "usage: $0 PATH-OF-THE-HENCE-PROGRAM" >&2
  exit 2
fi
HENCE=$(realpath "$1")
cd "$(dirname "$0")"

apt_install() {
  local as_root=()
  [ "$(id -u)" -eq 0 ] || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

command -v npm >/dev/null || apt_install nodejs npm
command -v "${CHROMIUM:=chromium}" >/dev/null || apt_install chromium fonts-dejavu-core
CHROMIUM=$(command -v "$CHROMIUM")
[ node_modules/.package-lock.json -nt package-lock.json ] || npm ci --no-audit --no-fund --ignore-scripts

(cd .. && browser/node_modules/.bin/eslint --config browser/eslint.config.js --max-warnings 0 page browser)
node_modules/.bin/tsc
HENCE=$HENCE CHROMIUM=$CHROMIUM node --test --test-reporter=spec page.test.js
