"""Whether the meshes that Blender evaluates cross, without the add-on's help."""

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree
from scenery import evaluated, shown


def tree(obj):
    faces = [face.vertices[:] for face in evaluated(obj).to_mesh().polygons]
    return BVHTree.FromPolygons(shown(obj).tolist(), faces)


def contacts(one, other, first, last):
    """The whole and half frames in which two objects' surfaces cross."""
    found = []
    for frame in np.arange(first, last + 0.25, 0.5).tolist():
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        if tree(one).overlap(tree(other)):
            found.append(frame)
    return found


def keyed(owner, path, *keys):
    for frame, value in keys:
        setattr(owner, path, value)
        owner.keyframe_insert(path, frame=frame)
    return owner
