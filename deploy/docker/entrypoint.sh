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

# Prometheus runs as another user, and gets the token that only reads from a volume of its own.
file=${VITALSD_READ_TOKEN_FILE:-/read-token/token}
VITALSD_READ_TOKEN=${VITALSD_READ_TOKEN:-$(printf 'read %s' "$VITALSD_TOKEN" | sha256sum | cut -c1-48)}
export VITALSD_READ_TOKEN
if [ -w "$(dirname "$file")" ]; then
  (umask 022 && printf %s "$VITALSD_READ_TOKEN" >"$file")
fi

# ssh refuses a key that others can read, and a mounted one keeps its mode, so it gets a private copy.
ssh_dir=${VITALSD_SSH_DIR:-/etc/vitalsd/ssh}
if [ -z "${GIT_SSH_COMMAND:-}" ] && [ -e "$ssh_dir/key" ]; then
  if [ ! -r "$ssh_dir/key" ]; then
    echo "vitalsd: user $(id -u) cannot read $ssh_dir/key. On the host, run: sudo chown $(id -u) deploy/docker/ssh/key" >&2
    exit 2
  fi
  key=$(mktemp)
  # It also refuses one with Windows line ends, or with no last line end.
  { tr -d '\r' <"$ssh_dir/key"; echo; } >"$key"
  export GIT_SSH_COMMAND="ssh -o IdentityFile='$key' -o UserKnownHostsFile='$ssh_dir/known_hosts'"
fi
exec "$@"
