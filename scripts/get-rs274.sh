#!/bin/sh
# Unpacks LinuxCNC's interpreter from Debian's packages into .tools/rs274. Installs nothing, and needs no root.
set -eu
target=$(cd "$(dirname "$0")/.." && pwd)/.tools/rs274
if [ -x "$target/usr/bin/rs274" ] || command -v rs274 >/dev/null; then exit 0; fi
command -v apt-get >/dev/null || { echo "rs274 comes from Debian's package linuxcnc-uspace, and there is no apt here."; exit 1; }

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache unpacked
own="-o Dir::State::Lists=$work/lists -o Dir::Cache=$work/cache -o APT::Sandbox::User=$(id -un) -o Acquire::Retries=3"
echo "Fetching LinuxCNC's interpreter rs274"
apt-get $own -qq update
# The libraries' package names carry versions that differ between Debian's releases.
libraries=$(apt-cache $own depends linuxcnc-uspace | awk '$1 == "Depends:" && $2 ~ /^lib(boost-python|python3|edit|tirpc)/ { print $2 }' | sort -u)
apt-get $own -qq download linuxcnc-uspace $libraries
for package in *.deb; do dpkg-deb -x "$package" unpacked; done

rm -rf "$target"
mkdir -p "$target/lib" "$target/usr/bin"
find unpacked -name 'lib*.so*' -exec cp -P {} "$target/lib" \;
cp unpacked/usr/bin/rs274 "$target/usr/bin"
