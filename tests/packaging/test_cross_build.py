"""The native module compiles and links for the platforms that most animators use."""

import struct

import pytest

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def built(make, root):
    make("cross")
    return root / "build" / "cross"


def test_the_windows_module_is_a_python_module_for_x64(built):
    module = (built / "windows" / "_native.cp311-win_amd64.pyd").read_bytes()
    (header,) = struct.unpack_from("<I", module, 0x3C)
    assert struct.unpack_from("<4sH", module, header) == (b"PE\0\0", 0x8664)  # signature, AMD64
    assert b"PyInit__native\0" in module
    assert b"python311.dll\0" in module


def test_the_macos_module_is_a_python_module_for_arm64(built):
    module = (built / "darwin" / "_native.cpython-311-darwin.so").read_bytes()
    assert struct.unpack_from("<II", module) == (0xFEEDFACF, 0x0100000C)  # 64-bit Mach-O, ARM64
    assert b"_PyInit__native\0" in module
