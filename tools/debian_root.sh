#!/bin/sh
# Unpack Debian's packages and all that they need into a folder, and install nothing:
# debian_root.sh SUITE ARCHITECTURE FOLDER PACKAGE...
set -eu
suite=$1 architecture=$2 root=$(realpath -m "$3")
shift 3
[ ! -e "$root/unpacked" ] || [ "$(cat "$root/unpacked")" != "$*" ] || exit 0

keyring=/usr/share/keyrings/debian-archive-keyring.gpg
[ -e $keyring ] || {
    echo "Fetching Debian's packages needs its keys: apt install debian-archive-keyring" >&2
    exit 1
}

apt=$root/apt
mkdir -p "$apt/lists/partial" "$apt/cache/archives/partial"
: >"$apt/status"
echo "deb [signed-by=$keyring] ${DEBIAN_MIRROR:-http://deb.debian.org/debian} $suite main" >"$apt/sources.list"
apt_get() {
    apt-get -qq -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts=- -o Dir::State::lists="$apt/lists" \
        -o Dir::State::status="$apt/status" -o Dir::Cache="$apt/cache" -o APT::Architecture="$architecture" \
        -o APT::Architectures="$architecture" -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=1 "$@"
}
apt_get update
apt_get install -y --download-only --no-install-recommends "$@"
for package in "$apt"/cache/archives/*.deb; do dpkg -x "$package" "$root"; done
rm -r "$apt"

# An absolute link would lead to this machine's own libraries.
find "$root" -type l -lname '/*' | while read -r link; do ln -sfnr "$root$(readlink "$link")" "$link"; done
echo "$*" >"$root/unpacked"
