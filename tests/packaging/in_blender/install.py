"""Install the zip that is named last on the command line, as "Install from Disk" does."""

import sys

import bpy

assert not bpy.app.online_access
bpy.ops.extensions.package_install_files(filepath=sys.argv[-1], repo="user_default", enable_on_install=True)
assert "bl_ext.user_default.undula" in bpy.context.preferences.addons
