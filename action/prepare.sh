#!/usr/bin/env bash
# Names the cache after the source and the system. The action's ref would not do: a branch moves.
set -euo pipefail

if [ "$RUNNER_OS" != Linux ]; then
    echo "::error::The lostcheck action needs a Linux runner."
    exit 2
fi
cd "$GITHUB_ACTION_PATH"
digest=$(
    find /etc/os-release Cargo.toml Cargo.lock build.rs corpus relaxng schemas src -xtype f -print0 |
        LC_ALL=C sort -z | xargs -0 sha256sum | sha256sum
)
echo "key=lostcheck-$RUNNER_ARCH-${digest%% *}" >>"$GITHUB_OUTPUT"
