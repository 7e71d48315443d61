#!/bin/sh
# Builds if needed, then runs "tiny-obex flash". Try ./flash.sh --help
set -e
here=$(dirname "$0")
# An installed package has no sources, and is built already.
if [ -d "$here/src" ]; then
  [ -d "$here/node_modules" ] || (cd "$here" && npm ci) >&2
  node "$here/bundler/steps/if-needed.mjs"
fi
exec node "$here/bin/tiny-obex.js" flash "$@"
