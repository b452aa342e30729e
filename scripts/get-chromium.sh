#!/bin/sh
# The workbench's tests need a browser. Installs Debian's Chromium if none is found and that is allowed.
set -eu
for name in "${CHROMIUM:-chromium}" chromium-browser google-chrome chrome; do
    if command -v "$name" >/dev/null; then exit 0; fi
done
command -v apt-get >/dev/null || { echo "Install Chromium or Chrome, or name it in CHROMIUM."; exit 1; }
install="apt-get -qq update && apt-get -qq install -y --no-install-recommends chromium fonts-dejavu-core"
if [ "$(id -u)" = 0 ]; then sh -c "$install"; else sudo -n sh -c "$install"; fi
