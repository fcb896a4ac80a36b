#!/usr/bin/env bash
# Usage: get_blender.sh DIR
#
# Puts a real Blender, window and all, in DIR and leaves DIR/blender to start it. It is Debian 13's build together
# with every library it loads, so it runs on an older Debian too. Needs apt, but no root: the system is not touched.
set -euo pipefail

SUITE=trixie
PACKAGES=(blender python3-numpy python3-requests libegl1 libegl-mesa0 libgl1 libgl1-mesa-dri libglx-mesa0 patchelf)
KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg

fail() {
    echo "get_blender.sh: $*" >&2
    exit 1
}

[[ $# -eq 1 ]] || fail "usage: get_blender.sh DIR"
[[ $(uname -m) == x86_64 && -f $KEYRING ]] && command -v apt-get >/dev/null ||
    fail "this needs Debian on x86_64. Elsewhere, install Blender and pass BLENDER=/path/to/blender to make."

target=$(realpath -m "$1")
tree=$target/tree
libraries=$tree/usr/lib/x86_64-linux-gnu
loader=$libraries/ld-linux-x86-64.so.2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The archive that this machine takes its own release from holds the other releases too.
find_archive() {
    # shellcheck disable=SC2016  # apt expands these fields
    apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk -v own="$(. /etc/os-release && echo "$VERSION_CODENAME")" '$1 == own && !seen++ { print $2 }'
}

# apt on a database of its own, in which nothing is installed, so that it fetches the whole dependency tree.
private_apt() {
    apt-get -qq --config-file "$scratch/apt.conf" "$@"
}

download() {
    local archive
    archive=$(find_archive)
    [[ -n $archive ]] || fail "apt's sources name no Debian archive."
    mkdir -p "$scratch"/{lists,debs}/partial
    touch "$scratch/installed"
    echo "deb [signed-by=$KEYRING] $archive $SUITE main" >"$scratch/debian.list"
    cat >"$scratch/apt.conf" <<CONF
Dir::Etc { SourceList "$scratch/debian.list"; SourceParts "-"; };
Dir::State { Lists "$scratch/lists"; status "$scratch/installed"; extended_states "$scratch/marks"; };
Dir::Cache { Archives "$scratch/debs"; pkgcache ""; srcpkgcache ""; };
APT::Install-Recommends "false";
Debug::NoLocking "true";
#clear APT::Update;
CONF
    chmod a+rx "$scratch" # apt downloads as a user of its own
    private_apt update --error-on=any
    private_apt install --download-only "${PACKAGES[@]}"
}

unpack() {
    rm -rf "$tree" "$target/blender"
    mkdir -p "$tree"
    for deb in "$scratch"/debs/*.deb; do
        dpkg-deb --extract "$deb" "$tree"
    done
}

patchelf() {
    "$loader" --library-path "$libraries" "$tree/usr/bin/patchelf" "$@"
}

# The search path goes into the programs themselves: in the environment it would reach, and break, their children.
relocate() {
    local search=$libraries:$libraries/blas:$libraries/lapack:$libraries/pulseaudio:$tree/usr/lib
    for program in "$tree/usr/bin/blender" "$(realpath "$tree/usr/bin/python3")"; do
        # In any other order, or in one call, patchelf 0.18 leaves a Python that crashes.
        patchelf --force-rpath --set-rpath "$search" "$program"
        patchelf --set-interpreter "$loader" "$program"
    done
    # PulseAudio's own search path is absolute, and would hide the one above.
    for library in "$libraries"/libpulse*.so.*.*; do
        patchelf --remove-rpath "$library"
    done
}

# The launcher appears last and only if it works, so its presence means that DIR is complete.
write_launcher() {
    cat >"$scratch/blender" <<LAUNCHER
#!/bin/sh
usr="$tree/usr"
exec env \\
    PYTHONHOME="\$usr" \\
    BLENDER_SYSTEM_PYTHON="\$usr" \\
    BLENDER_SYSTEM_RESOURCES="\$usr/share/blender" \\
    LIBGL_DRIVERS_PATH="$libraries/dri" \\
    __EGL_VENDOR_LIBRARY_DIRS="\$usr/share/glvnd/egl_vendor.d" \\
    "\$usr/bin/blender" "\$@"
LAUNCHER
    # Blender installs extensions through a child Python, and exits with 0 when that crashes.
    local check="import numpy, subprocess, sys; subprocess.run([sys.executable, '-I', '-c', 'import ssl'], check=True)"
    sh "$scratch/blender" --background --factory-startup --python-exit-code 1 --python-expr "$check"
    install -m 755 "$scratch/blender" "$target/blender"
}

echo "Fetching Blender into $target (320 MB to download, 1.2 GB on disk)"
download
unpack
relocate
write_launcher
