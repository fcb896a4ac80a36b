# SPDX-License-Identifier: GPL-3.0-or-later
"""Read an object's centre line as the viewport draws it, without changing the object."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import NDArray

import undula

from .errors import SceneError

SAMPLES = 2048  # along the whole curve: a spiral of ten turns then loses 0.004 % of its length
# These move each point on its own, so finer samples give the same shape. Smooth, for one, does not.
POINTWISE = {"ARMATURE", "CAST", "CURVE", "HOOK", "LATTICE", "SHRINKWRAP", "SIMPLE_DEFORM", "WARP", "WAVE"}


def read_curve(obj: bpy.types.Object, *, scene: bpy.types.Scene | None = None) -> NDArray[np.float64]:
    """Return dense world-space points (M, 3) along a curve or a mesh's chain of edges, from its first point.

    Raises SceneError if the object is not one open line.
    """
    scene = scene or bpy.context.scene
    assert scene is not None
    require_in_scene(obj, scene)
    _require_one_spline(obj)
    with _stand_in(obj, scene) as copy:
        line = _centre_line(copy, obj, scene)
    if not np.isfinite(line).all():
        raise SceneError("has a point or a transform that is not a number", obj)
    try:
        undula.resample_pose(line, 2)  # the library's checks, while we still know whom to blame
    except undula.InputError as error:
        raise SceneError(error.cause, obj) from None
    return line


def read_matrix(obj: bpy.types.Object, scene: bpy.types.Scene) -> Matrix:
    """Return an object's world matrix. Its own `matrix_world` is stale while it is disabled in the viewport."""
    require_in_scene(obj, scene)
    with _stand_in(obj, scene) as copy:
        return _evaluated(copy, scene).matrix_world.copy()


def require_in_scene(obj: bpy.types.Object, scene: bpy.types.Scene) -> None:
    """Refuse an object that was deleted: while a setting points to it, Blender only unlinks it."""
    if scene not in obj.users_scene:
        raise SceneError("was deleted, or is not in this scene. Pick another object", obj)


def vertices(mesh: bpy.types.Mesh) -> NDArray[np.float64]:
    """Return a mesh's vertices in its own space."""
    values = np.empty(3 * len(mesh.vertices), np.float32)
    mesh.vertices.foreach_get("co", values)
    return values.reshape(-1, 3).astype(np.float64)


def chain(mesh: bpy.types.Mesh) -> list[int] | None:
    """Return the vertices in order from the lower-numbered end, or None unless the edges form one open chain."""
    if mesh.polygons:
        return None
    neighbours: list[list[int]] = [[] for _ in mesh.vertices]
    for edge in mesh.edges:
        first, second = edge.vertices
        neighbours[first].append(second)
        neighbours[second].append(first)
    ends = [index for index, near in enumerate(neighbours) if len(near) == 1]
    if len(ends) != 2 or any(len(near) > 2 for near in neighbours):
        return None
    order = [ends[0], neighbours[ends[0]][0]]
    while order[-1] != ends[1]:
        first, second = neighbours[order[-1]]
        order.append(second if first == order[-2] else first)
    return order if len(order) == len(neighbours) else None


@contextmanager
def _stand_in(obj: bpy.types.Object, scene: bpy.types.Scene) -> Iterator[bpy.types.Object]:
    """Lend a visible copy of an object, with data of its own, that is ours to change."""
    for other in scene.objects:
        if other.mode == "EDIT" and other.data == obj.data:  # a linked duplicate counts too
            other.update_from_editmode()
    view_layer = _view_layer(scene)
    view_layer.update()
    copy: Any = obj.copy()
    data = obj.data.copy() if obj.type in {"CURVE", "MESH"} and obj.data else None
    try:
        if data:
            copy.data = data
        scene.collection.objects.link(copy)
        # What is on screen, edits that are not keyed yet included, is already in the copied values.
        # A hidden object's values may be stale, so its copy keeps the animation.
        is_shown = scene == bpy.context.scene and obj.visible_get(view_layer=view_layer)
        for block in filter(None, (copy, data, getattr(data, "shape_keys", None))):
            if is_shown:
                block.animation_data_clear()
            elif block.animation_data:
                # Assigning this is what makes Blender evaluate the keys without a change of frame.
                block.animation_data.action_influence = block.animation_data.action_influence
        copy.hide_viewport = False
        yield copy
    finally:
        bpy.data.objects.remove(copy)
        if data:
            bpy.data.batch_remove([data])


def _require_one_spline(obj: Any) -> None:
    if obj.type == "MESH":
        return  # only its evaluated edges can tell
    if obj.type != "CURVE":
        kind = {"FONT": "text", "CURVES": "hair"}.get(obj.type, obj.type.lower())
        raise SceneError(f"is not a Bézier, NURBS or poly curve (its type is {kind})", obj)
    splines = obj.data.splines
    if not splines:
        raise SceneError("has no spline. Draw the body in it", obj)
    if len(splines) > 1:
        raise SceneError(f"has {len(splines)} splines, and a pose is one. Join them or delete the others", obj)
    points = splines[0].bezier_points or splines[0].points
    if len(points) < 2:
        raise SceneError("has only one point, and a pose needs two or more", obj)
    if splines[0].use_cyclic_u:
        raise SceneError("is closed, so it has no head or tail. Open it with Alt C in Edit Mode", obj)
    controls = np.array([point.co[:3] for point in points])
    if not np.isfinite(controls).all():
        raise SceneError("has a point that is not a number", obj)
    if (controls == controls[0]).all():  # automatic handles would still draw a tiny loop
        raise SceneError("has zero length: all its points are in one place", obj)


def _centre_line(copy: Any, original: bpy.types.Object, scene: bpy.types.Scene) -> NDArray[np.float64]:
    modifiers = [modifier for modifier in copy.modifiers if modifier.show_viewport]
    shift = _prepare_curve(copy.data, modifiers) if copy.type == "CURVE" else np.zeros(3)
    while True:
        evaluated = _evaluated(copy, scene)
        mesh = evaluated.to_mesh()
        points, order = (vertices(mesh), chain(mesh)) if mesh else (np.empty((0, 3)), None)
        has_faces = bool(mesh and mesh.polygons)
        evaluated.to_mesh_clear()
        if order:
            matrix = np.array(evaluated.matrix_world, np.float64)
            return (points[order] + shift) @ matrix[:3, :3].T + matrix[:3, 3]
        if not has_faces:
            raise SceneError("is not one open line: it is empty, closed, branched or in pieces", original)
        if not modifiers:
            raise SceneError("has faces. A pose is a curve, or a mesh that is one chain of edges", original)
        # A modifier that wraps the line in a surface, such as Skin, counts as a bevel: look beneath it.
        modifiers.pop().show_viewport = False


def _prepare_curve(curve: Any, modifiers: list[Any]) -> NDArray[np.float64]:
    """Strip a curve to its centre line and refine it. Return how far its points were moved back."""
    curve.bevel_mode, curve.bevel_object = "ROUND", None
    curve.bevel_depth = curve.extrude = 0
    if curve.dimensions == "2D":
        curve.fill_mode = "NONE"
    spline = curve.splines[0]
    points = spline.bezier_points or spline.points
    shift = np.zeros(3)
    # Blender evaluates in single precision, which ruins fine samples far from the object's origin.
    if not modifiers:
        shift[:] = points[0].co[:3]
        curve.transform(Matrix.Translation((-shift).tolist()), shape_keys=True)
    controls = np.array([point.co[:3] for point in points])
    is_near = np.abs(controls).max() <= 20 * np.ptp(controls, axis=0).max()
    if is_near and all(modifier.type in POINTWISE or modifier.use_apply_on_spline for modifier in modifiers):
        spline.resolution_u = int(np.clip(SAMPLES // (len(points) - 1), 16, 512))
    return shift


def _view_layer(scene: bpy.types.Scene) -> Any:
    return bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]


def _evaluated(obj: bpy.types.Object, scene: bpy.types.Scene) -> Any:
    view_layer = _view_layer(scene)
    view_layer.update()
    return obj.evaluated_get(view_layer.depsgraph)
