#!/usr/bin/env bash
# Builds the native module with AddressSanitizer and UBSan beside a copy of the core, and runs pytest on that.
# Usage: sanitize.sh PYTHON [pytest's arguments]
set -euo pipefail
cd "$(dirname "$0")/.."
python=$PWD/$1 folder=$PWD/build/sanitize
shift
PATH=$(dirname "$python"):$PATH

flags="-O1 -g1 -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS"
cmake -S native -B "$folder/cmake" -G Ninja --log-level=WARNING -DPython_EXECUTABLE="$python" \
    -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="$flags"
cmake --build "$folder/cmake" --parallel "$(nproc)" -- --quiet
rm -rf "$folder/undula"
cp -r core/undula "$folder/"
rm -f "$folder"/undula/_native*.so
cp "$folder"/cmake/_native*.so "$folder/undula/"

# -S leaves out the link to core/. Python never frees all that it holds, so leaks are not looked for.
packages=$("$python" -c "import sysconfig; print(sysconfig.get_path('purelib'))")
libraries="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)"
PYTHONPATH=$folder:$packages LD_PRELOAD=$libraries ASAN_OPTIONS=detect_leaks=0 "$python" -S -c "
import sys, pytest, undula._native
assert undula._native.__file__.startswith(sys.argv[1])
sys.exit(pytest.main(['--capture=sys', *sys.argv[2:]]))" "$folder" "$@"
