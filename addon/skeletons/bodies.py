# SPDX-License-Identifier: GPL-3.0-or-later
"""The bones that hold a rig's skin, as one tree, and that skin in the neutral pose."""

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from numpy.typing import NDArray

from undula.animation.bones import transforms
from undula.animation.rigging import skins, trees

from ..armature import shot
from ..blender import surfaces
from ..blender.evaluation import vertices
from ..blender.wiring import Wiring, doubles
from ..errors import SceneError

Floats = NDArray[np.float64]
MOST_VERTICES = 20_000  # that are read of one mesh
NO_SKIN = "has no skin to push the water with. Parent a mesh to it, With Automatic Weights"
NO_MASS = "has no mass: no skin, and no bone with Deform ticked. Give it either"


@dataclass(frozen=True, eq=False)
class Form:
    """A mesh at rest, in its own space."""

    vertices: Floats
    triangles: NDArray[np.int64]
    weights: dict[str, tuple[list[int], list[float]]]  # by vertex group


@dataclass(frozen=True)
class Part:
    """A mesh of the skin. It equals an earlier reading if nothing has changed."""

    form: Form
    matrix: tuple[float, ...]  # to the armature's space
    holder: str | None  # the bone that carries it whole


@dataclass(frozen=True, eq=False)
class Body:
    """What `Skeleton.from_skin` takes, in the world."""

    bones: list[tuple[str, int | None, Floats, Floats]]
    vertices: Floats
    triangles: NDArray[np.int64]
    weights: NDArray[np.float32]
    props: set[str]  # the bones that only carry whole objects, such as a saddle, on a body that has a skin

    @property
    def names(self) -> list[str]:
        return [name for name, *_ in self.bones]


def parts_of(obj: Any, scene: Any) -> list[Part]:
    """Return the meshes that an armature moves. Each is read again only once it changes."""
    return [
        Part(
            surfaces.remembered(mesh, _form, scene.name),
            tuple(np.array(surfaces.rest_matrix(mesh, obj)).ravel().tolist()),
            surfaces.holder(mesh, obj),
        )
        for mesh in surfaces.meshes(obj, scene)
    ]


def read(wiring: Wiring, parts: list[Part], neutral: shot.Samples, *, needs_skin: bool = True) -> Body:
    """Without a skin, the body is the bones that deform, and has no vertices."""
    obj, stead, world = wiring.obj, doubles(wiring.obj), neutral.world[0]
    parts = [part for part in parts if len(part.form.triangles)]
    held = [_weights(part, wiring) for part in parts]
    parts, held = [part for part, own in zip(parts, held, strict=True) if own], [own for own in held if own]
    if not parts and needs_skin:
        raise SceneError(NO_SKIN, obj)
    holding = [name for own in held for name in own] or wiring.deforming()
    skinned = {stead.get(name, name) for name in holding}
    if not skinned:
        raise SceneError(NO_MASS, obj)
    names = _holding(wiring, skinned)
    if len(names) < 2:
        raise SceneError(f'has all its skin on one bone, "{names[0]}", so it has no joint to move with', obj)

    points: list[Floats] = [np.zeros((0, 3))]
    weights, triangles = [np.zeros((0, len(names)), np.float32)], [np.zeros((0, 3), np.int64)]
    for part, own in zip(parts, held, strict=True):
        table = np.zeros((len(part.form.vertices), len(names)), np.float32)
        for name, (rows, values) in own.items():
            table[rows, names.index(stead.get(name, name))] += values
        rest = transforms.apply(np.reshape(part.matrix, (4, 4)), part.form.vertices)
        triangles.append(part.form.triangles + sum(len(each) for each in points))
        points.append(rest)
        weights.append(table)
    bones = [wiring.bones[name].bone for name in names]
    moves = world @ np.array([neutral.pose[bone.name][0] @ np.linalg.inv(bone.matrix_local) for bone in bones])
    table = np.concatenate(weights)
    skin = skins.deformed(np.concatenate(points), table, moves)
    if not np.isfinite(skin).all():
        raise SceneError("has a skin with a vertex or a weight that is not a number", obj)
    # Blender leaves a vertex without weight behind, so it is no part of the swimmer.
    is_held, faces = table.any(axis=1), np.concatenate(triangles)
    faces = (np.cumsum(is_held) - 1)[faces[is_held[faces].all(axis=1)]]
    skin, table = skin[is_held], table[is_held]

    ends = transforms.apply(moves[:, None], np.array([(bone.head_local, bone.tail_local) for bone in bones]))
    extent, has_mass = (skin, table.any(axis=0)) if parts else (ends.reshape(-1, 3), np.ones(len(names), bool))
    centre = (extent.min(axis=0) + extent.max(axis=0)) / 2
    is_side = np.array([bpy.utils.flip_name(name) != name for name in names])
    tree = trees.joined(ends, *_above(wiring, names), has_mass, is_side, centre)
    rows = [(names[index], parent, *each) for index, parent, each in zip(*tree, strict=True)]
    weighted = {name for part, own in zip(parts, held, strict=True) if not part.holder for name in own}
    props = {part.holder for part in parts if part.holder and weighted} - weighted
    return Body(rows, skin, faces, table[:, tree.order], props if len(props) < len(weighted) else set())


def _weights(part: Part, wiring: Wiring) -> dict[str, tuple[Any, Any]]:
    if part.holder:
        return {part.holder: (slice(None), 1.0)}
    own = part.form.weights.items()
    return {name: each for name, each in own if name in wiring.bones and wiring.bones[name].bone.use_deform}


def _holding(wiring: Wiring, skinned: set[str]) -> list[str]:
    """Return the bones with skin, and the deform bones without any that link them."""
    deforming = set(wiring.deforming()) | skinned
    lines = [[name, *(each for each in wiring.carriers(name) if each in deforming)] for name in skinned]
    found = {name for line in lines for name in line}
    for top in {line[-1] for line in lines}:  # what is above the first fork only carries the body
        own = [line[::-1] for line in lines if line[-1] == top]
        shared = [level[0] for level in zip(*own, strict=False) if len(set(level)) == 1]
        found.difference_update(shared[:-1])
    return [name for name in wiring.bones if name in found]


def _above(wiring: Wiring, names: list[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return for each bone the one that carries it, and the one whose double does, as on a rig with controls."""
    places = {name: index for index, name in enumerate(names)}
    twins = {twin: index for index, name in enumerate(names) if (twin := wiring.copied(name))}
    for index, name in enumerate(names):
        own = wiring.bones[name].bone
        twins |= {
            each: index for each in wiring.carriers(name)[:1] if wiring.bones[each].bone.head_local == own.head_local
        }
    parents, owners = (
        np.array(
            [
                next((known[c] for c in wiring.carriers(name) if known.get(c, at) != at), -1)
                for name, at in places.items()
            ]
        )
        for known in (places, twins)
    )
    depths = np.array([len(wiring.carriers(name)) for name in names])
    return np.where(depths[parents] < depths, parents, -1), owners  # constraints may form a loop


def _form(obj: Any, scene_name: str) -> Form:
    names = obj.vertex_groups.keys()
    with surfaces.at_rest(obj, scene_name) as mesh:
        points = vertices(mesh)
        if not np.isfinite(points).all():
            raise SceneError("has a vertex that is not a number", obj)
        kept, triangles = skins.thinned(points, surfaces.triangles_of(mesh), MOST_VERTICES)
        weights: dict[str, tuple[list[int], list[float]]] = {}
        for row, index in enumerate(kept.tolist()):
            for each in mesh.vertices[index].groups:
                if each.weight > 0 and each.group < len(names):
                    rows, values = weights.setdefault(names[each.group], ([], []))
                    rows.append(row)
                    values.append(each.weight)
    return Form(points[kept], triangles, weights)
