#!/bin/sh
# cadquery loads OpenGL and X11 even with no screen. Installs them if it may, or names the command that does.
# Usage: system-libraries.sh PYTHON
set -eu
python=$1
[ "$(uname)" = Linux ] || exit 0

present() {
    "$python" -c 'import ctypes; [ctypes.CDLL(name) for name in ("libGL.so.1", "libX11.so.6", "libexpat.so.1")]' 2>/dev/null
}
present && exit 0

if command -v apt-get >/dev/null; then
    install="apt-get update && apt-get install -y --no-install-recommends libgl1 libx11-6 libexpat1"
elif command -v dnf >/dev/null; then
    install="dnf install -y mesa-libGL libX11 expat"
elif command -v pacman >/dev/null; then
    install="pacman -S --needed --noconfirm libglvnd libx11 expat"
else
    echo "cadquery needs libGL, libX11 and libexpat. Install them with your package manager, then run make again." >&2
    exit 1
fi

if [ "$(id -u)" = 0 ]; then
    sh -c "$install" || true
elif sudo -n true 2>/dev/null; then
    sudo -n sh -c "$install" || true
fi
present && exit 0
printf "cadquery needs system libraries that are missing. Run this, then make again:\n\n    sudo sh -c '%s'\n" "$install" >&2
exit 1
