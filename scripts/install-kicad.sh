#!/bin/sh
# Installs KiCad with its symbols and footprints, if any is missing. Debian 12's own KiCad has no kicad-cli, so
# there it comes from the backports.
set -eu
if command -v kicad-cli >/dev/null 2>&1; then
    [ -d /usr/share/kicad/symbols ] && [ -d /usr/share/kicad/footprints ] && exit 0
    command -v apt-get >/dev/null 2>&1 || exit 0
fi
command -v apt-get >/dev/null 2>&1 || { echo "Install KiCad 9, and put kicad-cli on PATH" >&2; exit 1; }
if [ "$(id -u)" = 0 ]; then as_root=""; else as_root=sudo; fi

packages="kicad kicad-symbols kicad-footprints"
$as_root apt-get update -qq
if grep -qs '^VERSION_CODENAME=bookworm' /etc/os-release; then
    packages=$(for each in $packages; do printf '%s/bookworm-backports ' "$each"; done)
    if ! apt-cache policy | grep -q bookworm-backports; then
        # The mirror that this machine already uses.
        mirror=$(apt-cache policy | awk '$3 == "bookworm/main" { print $2; exit }')
        echo "deb $mirror bookworm-backports main" | $as_root tee /etc/apt/sources.list.d/backports.list
        $as_root apt-get update -qq
    fi
fi
echo "Installing $packages"
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $packages
kicad-cli version || { echo "This system's KiCad is too old to have kicad-cli; install KiCad 9" >&2; exit 1; }
