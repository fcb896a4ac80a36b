"""The add-on's tests run in the real bpy module, each in an empty file."""

import atexit
import os
import sys
from pathlib import Path

import bpy
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import addon


def pytest_sessionfinish(session):
    """bpy hangs at exit if anything still refers to it, as other tests' libraries do. So skip its teardown."""

    def leave():
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(int(session.exitstatus))

    atexit.register(leave)


@pytest.fixture(scope="module", autouse=True)
def registered():
    addon.register()
    yield
    addon.unregister()


@pytest.fixture(autouse=True)
def scene(registered):
    bpy.ops.wm.read_homefile(use_empty=True)
    return bpy.context.scene
