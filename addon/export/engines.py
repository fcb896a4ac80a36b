# SPDX-License-Identifier: GPL-3.0-or-later
"""What each game engine expects of a file."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from undula.animation import bodies
from undula.animation.bones import transforms
from undula.animation.puppets import joints, root
from undula.animation.puppets.joints import Joint, Tree

from ..armature import skeleton
from ..blender import wiring
from ..settings import is_whole
from ..skeletons.reading import scan
from . import puppets
from .puppets import Puppet
from .recording import Floats

Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, -1, 0], [0, 1, 0, 0], [0, 0, 0, 1]])  # the frame whose y is Blender's Z


@dataclass(frozen=True)
class Engine:
    name: str
    format: str  # the one that it reads best
    armature: str | None = None  # the name that the armature's object must have
    loop_suffix: str = ""
    fbx_unit: float = 1.0  # in metres
    fbx_z_up: bool = False


ENGINES = {
    # Unreal takes an object of any other name for the root bone, and puts a change of unit or axes on that bone.
    "UNREAL": Engine("Unreal", "FBX", armature="Armature", fbx_unit=0.01, fbx_z_up=True),
    "UNITY": Engine("Unity", "FBX"),
    "GODOT": Engine("Godot", "GLTF", loop_suffix="-loop"),
}


def rooted(puppet: Puppet, creature: Any, rows: list[slice], engine: Engine, format_name: str) -> Puppet:
    """Return the puppet at the origin and facing the front, under one root that carries its travel.

    The root has the file's own axes, since an engine takes its turn in its own frame.
    """
    tree = puppet.tree
    carrier, line, lines = (_of_skeleton if is_whole(creature) else _of_chain)(creature, tree)
    old = tree[carrier] if carrier else None
    home = root.footing(line, old.rest[:3, 3] if old else None)
    travels = [root.travel(lines[n], home, old.poses[n] @ transforms.inverse(old.rest) if old else None) for n in rows]
    starts = np.concatenate([np.broadcast_to(each[0], each.shape) for each in travels])

    # Blender turns the top object of an FBX to make Y up, and turns each bone of a glTF in its own frame.
    is_turned = format_name == "FBX" and not engine.fbx_z_up
    axes, holder = Y_UP if is_turned or format_name == "glTF" else np.eye(4), Y_UP if is_turned else np.eye(4)
    if carrier and carrier not in puppet.needed():
        tree = joints.pruned(tree, tree.keys() - {carrier})
    name = carrier if carrier and carrier not in tree else joints.free_name(tree, "Root")
    top = Joint(None, home @ axes, np.concatenate(travels) @ axes, joints.extent(tree) / 8)
    tree = {name: top} | {key: replace(each, parent=each.parent or name) for key, each in tree.items()}
    placed = puppets.moved(replace(puppet, tree=tree), transforms.inverse(home), transforms.inverse(starts))
    return replace(placed, holder=np.tile(holder, (len(starts), 1, 1)), home=holder, carriers=[], has_one_root=True)


def _of_chain(creature: Any, tree: Tree) -> tuple[str | None, Floats, Floats]:
    """Return the root bone, and the line from head to tail: at rest, and in each sample."""
    body = skeleton.read(creature)
    spine = [tree[name] for name in body.spine]
    own_rest = np.array(creature.rig.armature.data.bones[body.spine[0]].matrix_local)
    line = transforms.apply(spine[0].rest @ transforms.inverse(own_rest), body.joints)
    moves = np.stack([each.poses @ transforms.inverse(each.rest) for each in spine], axis=1)
    return body.root, line, np.array([transforms.deformed(line, each) for each in moves])


def _of_skeleton(creature: Any, tree: Tree) -> tuple[str | None, Floats, Floats]:
    rigged = scan(creature)
    bones, back = [tree[name] for name in rigged.deform], transforms.inverse(rigged.neutral)
    rest, poses = np.array([each.rest for each in bones]), np.stack([each.poses for each in bones], axis=1)
    return rigged.root, bodies.spines_of(rigged.skeleton, rest @ back), bodies.spines_of(rigged.skeleton, poses @ back)


def trimmed(puppet: Puppet, rig: Any, root_name: str) -> Puppet:
    """Return the puppet with only its root, the deforming bones, and those that carry something."""
    stead = wiring.doubles(rig)
    kept = {
        root_name,
        *puppet.needed(),
        *(stead.get(bone.name, bone.name) for bone in rig.data.bones if bone.use_deform),
    }
    return replace(puppet, tree=joints.pruned(puppet.tree, kept))
