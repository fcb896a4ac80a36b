"""What the three zips hold, as far as it can be told without running it."""

import base64
import csv
import email
import hashlib
import re
import struct
import tomllib
import zipfile

import pytest
from packaging.requirements import Requirement
from packaging.utils import parse_wheel_filename
from packaging.version import Version

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("python", ["3.11", "3.13"])]
each_platform = pytest.mark.parametrize("platform", ["linux-x64", "windows-x64", "macos-arm64"])

# The first release of each span, its Python, and the oldest and newest NumPy known in it.
BLENDERS = [
    ("4.2", "3.11", ["1.24.3", "1.26.4"]),
    ("4.3", "3.13", ["2.2.4"]),  # Debian 13's
    ("5.1", "3.13", ["2.2.0", "2.5.5"]),
]
FIRST_UNKNOWN_BLENDER = "6.0"


def read(wheel, ending):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith(ending))
        return archive.read(name)


def module_of(wheel, folder):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith((".so", ".pyd")))
        return archive.extract(name, folder)


@each_platform
def test_the_manifest_lists_the_core_and_scipy_and_no_numpy(zips, wheels, platform, python):
    listed = tomllib.loads(read(zips[platform], "blender_manifest.toml").decode())
    assert listed["platforms"] == [platform]
    assert len(listed["wheels"]) == 4
    for project in ("undula", "scipy"):
        assert f"./wheels/{wheels(platform, project, python).name}" in listed["wheels"]


@each_platform
def test_the_core_wheel_records_its_files_and_its_tag(wheels, platform, python):
    wheel = wheels(platform, "undula", python)
    rows = csv.reader(read(wheel, "/RECORD").decode().splitlines())
    recorded = {name: (digest, size) for name, digest, size in rows}
    with zipfile.ZipFile(wheel) as archive:
        assert sorted(recorded) == sorted(archive.namelist())
        for name, (digest, size) in recorded.items():
            if not name.endswith("/RECORD"):
                content = archive.read(name)
                stated = base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=")
                assert (stated, int(size)) == (hashlib.sha256(content).digest(), len(content))
    assert "undula/py.typed" in recorded
    (tag,) = parse_wheel_filename(wheel.name)[3]
    assert email.message_from_bytes(read(wheel, "/WHEEL")).get_all("Tag") == [str(tag)]


@each_platform
def test_all_that_is_bundled_brings_its_licence(zips, wheels, platform, python):
    core = wheels(platform, "undula", python)
    assert b"GNU GENERAL PUBLIC LICENSE" in read(zips[platform], "LICENSE")
    assert b"Permission is hereby granted" in read(core, "/MIT.txt")
    assert b"Wenzel Jakob" in read(core, "/third-party.txt")
    assert b"LLVM Exceptions" in read(core, "/libcxx.txt")
    assert b"SciPy Developers" in read(wheels(platform, "scipy", python), ".dist-info/LICENSE.txt")
    if platform == "windows-x64":
        assert b"mingw-w64" in read(core, "/mingw-w64.txt")


@each_platform
def test_the_wheels_accept_the_numpy_of_every_admitted_blender(wheels, manifest, platform, python):
    assert Version(manifest["blender_version_min"]) >= Version(BLENDERS[0][0])
    assert Version(manifest["blender_version_max"]) <= Version(FIRST_UNKNOWN_BLENDER)
    numpys = [numpy for _, its_python, span in BLENDERS if its_python == python for numpy in span]
    for project in ("undula", "scipy"):
        metadata = email.message_from_bytes(read(wheels(platform, project, python), "/METADATA"))
        needs = map(Requirement, metadata.get_all("Requires-Dist"))
        (accepted,) = (need.specifier for need in needs if need.name == "numpy" and not need.marker)
        assert numpys and list(accepted.filter(numpys)) == numpys


def test_linux_needs_only_glibc_2_28(wheels, python, run, tmp_path):
    wheel = wheels("linux-x64", "undula", python)
    dynamic = run("readelf", "--dynamic", "--version-info", module_of(wheel, tmp_path), cwd=tmp_path, LC_ALL="C")
    libraries = set(re.findall(r"Shared library: \[(.*)\]", dynamic))
    assert (
        {"libc.so.6"}
        <= libraries
        <= {"libc.so.6", "libm.so.6", "libdl.so.2", "libpthread.so.0", "ld-linux-x86-64.so.2"}
    )
    assert max(map(Version, re.findall(r"GLIBC_([\d.]+)", dynamic))) <= Version("2.28")
    for project in ("undula", "scipy"):
        minors = re.findall(r"manylinux_2_(\d+)_x86_64", wheels("linux-x64", project, python).name)
        assert min(map(int, minors)) <= 28


def test_windows_needs_only_python_and_the_system(wheels, python, run, tmp_path):
    headers = run(
        "objdump", "-p", module_of(wheels("windows-x64", "undula", python), tmp_path), cwd=tmp_path, LC_ALL="C"
    )
    libraries = {name.lower() for name in re.findall(r"DLL Name: (\S+)", headers) if "api-ms-win-" not in name}
    assert libraries == {"kernel32.dll", {"3.11": "python311.dll", "3.13": "python3.dll"}[python]}


def load_commands(image):
    """The kind and the content of each command in a Mach-O header."""
    offset = 32
    for _ in range(struct.unpack_from("<I", image, 16)[0]):
        kind, size = struct.unpack_from("<II", image, offset)
        yield kind, image[offset + 8 : offset + size]
        offset += size


def test_macos_needs_only_the_system_that_its_tag_names(wheels, python):
    load_dylib, build_version = 0xC, 0x32
    wheel = wheels("macos-arm64", "undula", python)
    image = read(wheel, {"3.11": "/_native.cpython-311-darwin.so", "3.13": "/_native.abi3.so"}[python])
    assert struct.unpack_from("<II", image) == (0xFEEDFACF, 0x0100000C)  # 64-bit Mach-O, ARM64
    assert b"_PyInit__native\0" in image
    libraries = [content[16:].rstrip(b"\0") for kind, content in load_commands(image) if kind == load_dylib]
    assert libraries == [b"/usr/lib/libSystem.B.dylib"]
    system, _, minor, major = struct.unpack_from("<IBBH", dict(load_commands(image))[build_version])
    assert system == 1  # macOS
    assert wheel.name.endswith(f"-macosx_{major}_{minor}_arm64.whl")
    assert wheels("macos-arm64", "scipy", python).name.endswith("-macosx_12_0_arm64.whl")  # as the manual says


def test_macos_has_an_ad_hoc_signature_of_every_page(wheels, python):
    """Apple silicon kills a process that loads a page whose hash is missing or wrong."""
    code_signature, ad_hoc, sha256 = 0x1D, 2, 2
    image = read(wheels("macos-arm64", "undula", python), ".so")
    start, size = struct.unpack("<II", dict(load_commands(image))[code_signature])
    assert start + size == len(image)
    magic, _, _, slot, offset = struct.unpack_from(">5I", image, start)
    assert (magic, slot) == (0xFADE0CC0, 0)  # an embedded signature, whose first part is the code directory
    directory = image[start + offset :]
    magic, _, _, flags, first, _, _, count, limit, width, method, _, shift = struct.unpack_from(">9I4B", directory)
    assert (magic, flags & ad_hoc, limit, method) == (0xFADE0C02, ad_hoc, start, sha256)
    pages = (image[page : min(page + (1 << shift), limit)] for page in range(0, limit, 1 << shift))
    assert directory[first : first + count * width] == b"".join(hashlib.sha256(page).digest() for page in pages)
