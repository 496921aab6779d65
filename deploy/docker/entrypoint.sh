#!/bin/sh
# Without VITALSD_TOKEN, a random token is made once and kept in the /token volume.
set -eu
file=${VITALSD_TOKEN_FILE:-/token/token}
if [ -z "${VITALSD_TOKEN:-}" ]; then
  if [ ! -s "$file" ]; then
    # A link appears whole and never replaces a file, so containers that start together agree.
    draft=$(mktemp "$file.XXXXXX")
    od -An -N24 -tx1 /dev/urandom | tr -d ' \n' >"$draft"
    ln "$draft" "$file" 2>/dev/null || true
    rm "$draft"
  fi
  VITALSD_TOKEN=$(cat "$file")
  export VITALSD_TOKEN
fi
exec "$@"
