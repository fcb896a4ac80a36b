# SPDX-License-Identifier: GPL-3.0-or-later
"""Play objects in a scene of their own: that is quick, and the user's frame and unkeyed edits stay as they are."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from . import fcurves, layers, wiring
from .evaluation import go_to, layer_of, unhide
from .unkeyed import scene_kept

SIMULATIONS = ("CLOTH", "SOFT_BODY", "FLUID", "DYNAMIC_PAINT")


@contextmanager
def double(obj: Any) -> Iterator[Any]:
    """Lend a visible copy of an object, which is in no scene and has no polish."""
    copy = obj.copy()
    try:
        unhide(copy)
        layers.peel(copy)
        yield copy
    finally:
        bpy.data.objects.remove(copy)


@contextmanager
def playing(copy: Any, scene: Any, frames: Iterable[float]) -> Iterator[Iterator[Any]]:
    """Lend the dependency graph of each frame in turn. Blender adds whatever moves the copy to it."""
    with _staged([copy], scene, frames) as graphs:
        yield graphs


@contextmanager
def watching(objects: Iterable[Any], scene: Any, frames: Iterable[float]) -> Iterator[tuple[Any, Iterator[Any]]]:
    """As `playing`, for objects of the user's, with their polish. Lend too, by what is played, which each stands for.

    That is the object itself, or a copy if it is ever hidden. A copy would have a simulation of its own, so a
    simulated object is shown for the while.
    """
    layer, owners = layer_of(scene), {}
    layer.update()
    with ExitStack() as stack:
        for obj in objects:
            played = obj
            if obj.rigid_body or _is_simulated(obj):
                if obj.hide_viewport:
                    stack.callback(setattr, obj, "hide_viewport", True)
                    obj.hide_viewport = False
                if obj.hide_get(view_layer=layer):
                    stack.callback(obj.hide_set, True, view_layer=layer)
                    obj.hide_set(False, view_layer=layer)
            elif not obj.visible_get(view_layer=layer) or "hide_viewport" in fcurves.animated(obj.animation_data):
                stack.callback(bpy.data.objects.remove, played := obj.copy())
                unhide(played)
            owners[played] = obj
        yield owners, stack.enter_context(_staged(list(owners), scene, frames))


@contextmanager
def _staged(objects: list[Any], scene: Any, frames: Iterable[float]) -> Iterator[Iterator[Any]]:
    with ExitStack() as stack:
        if _reads_its_scene(scene) or any(map(_is_simulated, objects)):
            stage, layer = scene, layer_of(scene)
            stack.enter_context(scene_kept(scene))
        else:
            stage = bpy.data.scenes.new("Stage")
            stack.callback(bpy.data.scenes.remove, stage)
            layer = stage.view_layers[0]
            stage.render.fps, stage.render.fps_base = scene.render.fps, scene.render.fps_base
        for obj in (each for each in objects if stage.collection not in each.users_collection):
            stage.collection.objects.link(obj)
            stack.callback(stage.collection.objects.unlink, obj)

        def graphs() -> Iterator[Any]:
            for frame in frames:
                go_to(stage, frame * stage.render.frame_map_new / stage.render.frame_map_old)  # as keys count
                yield layer.depsgraph

        yield graphs()


def worlds(obj: Any, scene: Any, frames: Iterable[float]) -> NDArray[np.float64]:
    """Return an object's world matrix in each frame."""
    with double(obj) as copy, playing(copy, scene, frames) as graphs:
        return np.array([np.array(copy.evaluated_get(graph).matrix_world) for graph in graphs], np.float64)


def is_alone(obj: Any, ours: Iterable[str] = ()) -> bool:
    """Whether an object is tied to no other, and has no keys but for our paths. Only then is it surely still.

    Bones may follow one another, by constraints and drivers.
    """
    animation = obj.animation_data
    if obj.parent or obj.rigid_body or obj.constraints or (obj.pose and not wiring.is_closed(obj)):
        return False
    keyed = fcurves.by_path(fcurves.played_by(animation)).keys()
    return not (animation and ((animation.drivers and not obj.pose) or fcurves.strips(animation) or keyed - set(ours)))


def _is_simulated(obj: Any) -> bool:
    return any(each.type in SIMULATIONS for each in obj.modifiers)


def _reads_its_scene(scene: Any) -> bool:
    """Whether a simulation, a script or a driver may need the scene itself to change its frame."""
    handlers = bpy.app.handlers
    if scene.rigidbody_world or handlers.frame_change_pre or handlers.frame_change_post:
        return True
    drivers: Any = (
        each.driver for obj in bpy.data.objects if obj.animation_data for each in obj.animation_data.drivers
    )
    return any(
        "bpy" in driver.expression
        or any(each.type == "CONTEXT_PROP" or each.targets[0].id == scene for each in driver.variables)
        for driver in drivers
    )
