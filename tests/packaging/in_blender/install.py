"""Install the zip that is named last on the command line, as "Install from Disk" does."""

import os
import sys

import bpy

assert not bpy.app.online_access
bpy.ops.extensions.package_install_files(filepath=sys.argv[-1], repo="user_default", enable_on_install=True)
assert "bl_ext.user_default.undula" in bpy.context.preferences.addons

if bpy.app.version < (4, 3) and not bpy.app.binary_path:  # that module crashes as Python exits, as the manual says
    os._exit(0)
