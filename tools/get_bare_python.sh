#!/usr/bin/env bash
# Usage: get_bare_python.sh DIR windows|glibc PYTHON_VERSION NUMPY
#
# Puts one of conda-forge's Pythons in DIR, with NumPy and nothing else, as in a Blender.
# DIR/start runs it: the one for Windows under Wine, and the one for Linux on glibc 2.28.
set -euo pipefail

prefix=$(realpath -m "$1") system=$2 version=$3 numpy=$4

fetch() {
    micromamba create --yes --quiet --override-channels --channel conda-forge --prefix "$prefix" "python=$version" "$@"
}

add_numpy() {
    UV_SYSTEM_CERTS=${UV_SYSTEM_CERTS:-1} .cache/uv/bin/uv pip install --quiet --python .venv/bin/python \
        --python-version "$version" --python-platform "$1" --only-binary :all: --target "$2/site-packages" "$numpy"
}

rm -rf "$prefix"
if [[ $system == windows ]]; then
    fetch --platform win-64 --no-deps libzlib libffi bzip2 liblzma libexpat openssl ucrt vc14_runtime
    rm -rf "${prefix:?}/lib" # micromamba's, which Wine would take for Python's Lib
    rm -f "$prefix/DLLs/_wmi.pyd" # which crashes Wine 8, and which Python can do without
    cp "$prefix"/Library/bin/*.dll "$prefix"
    add_numpy x86_64-pc-windows-msvc "$prefix/Lib"
    # Microsoft's C library, as on Windows. Wine 8's lacks functions that NumPy 2 calls.
    command="env WINEPREFIX='${prefix%/*}/wine' WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=;ucrtbase=n,b'"
    command+=" wine '$prefix/python.exe'"
else
    CONDA_OVERRIDE_GLIBC=2.28 fetch sysroot_linux-64=2.28 libstdcxx
    add_numpy x86_64-manylinux_2_28 "$prefix/lib/python$version"
    glibc=$prefix/x86_64-conda-linux-gnu/sysroot/lib64
    command="'$glibc/ld-2.28.so' --inhibit-cache --library-path '$glibc:$prefix/lib' '$prefix/bin/python$version'"
fi
printf '#!/bin/sh\nexec %s "$@"\n' "$command" >"$prefix/start"
chmod +x "$prefix/start"
