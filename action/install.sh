#!/usr/bin/env bash
# Installs the outside validators, and lostcheck: from $WHEEL, from the cache, or from source.
set -euo pipefail

folder=$RUNNER_TEMP/lostcheck
built=$folder/built/bin/lostcheck

packages=()
command -v javac >/dev/null || packages+=(default-jdk-headless)
command -v jing >/dev/null || packages+=(jing)
# A build from the cache needs them only if the system lacks the libxml2 that it is linked with.
if [ -z "$WHEEL" ] && ! "$built" --version >/dev/null 2>&1; then
    packages+=(libxml2-dev pkg-config)
fi
if [ ${#packages[@]} -gt 0 ]; then
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${packages[@]}"
fi

if [ -n "$WHEEL" ]; then
    python3 -m venv "$folder/wheel"
    if ! "$folder/wheel/bin/pip" install --quiet --no-index --force-reinstall -- "$WHEEL"; then
        echo "::error::pip could not install the input \"wheel\". The lines above say why."
        exit 2
    fi
    echo "command=$folder/wheel/bin/lostcheck" >>"$GITHUB_OUTPUT"
else
    # From its own folder, so that the draft's repository has no say in how it is built.
    [ -x "$built" ] || (cd "$GITHUB_ACTION_PATH" && cargo install --locked --path . --root "$folder/built")
    echo "command=$built" >>"$GITHUB_OUTPUT"
fi
