"""Small skeletons with masses, and MuJoCo's view of their motions."""

import numpy as np
import trees
from scipy.spatial.transform import Rotation
from trees import X, Y, Z

from undula import Air, Bone, Gait, Limits, Maneuver, Model, Reach, Skeleton, Timing

GRAVITY = (0, 0, -9.81)
KNEE = {"joint": "hinge", "axis": Y, "limits": (-10, 130)}
# A figure that faces +x, with one arm heavier than the other: name, parent, head, tail, mass, and its joint.
DIVER = [
    ("trunk", None, (0, 0, 1), (0, 0, 1.5), 30, {}),
    ("head", 0, (0, 0, 1.55), (0.05, 0, 1.8), 5, {"joint": "fixed"}),
    ("thighs", 0, (0, 0, 0.95), (0, 0, 0.5), 16, {"range": 110}),
    ("shins", 2, (0, 0, 0.5), (0, 0, 0.05), 9, KNEE),
    ("left", 0, (0, 0.2, 1.45), (0, 0.85, 1.45), 5, {"range": 100}),
    ("right", 0, (0, -0.2, 1.45), (0, -0.85, 1.45), 4, {"range": 100}),
]


def diver(turn=None, scale=1, shift=(0, 0, 0), weight=1, **changes):
    """In a scene that is turned, scaled and shifted, and with the keywords under a bone's name in place of its own."""
    bones, turn = [], np.eye(3) if turn is None else turn
    for name, parent, head, tail, mass, joint in DIVER:
        head, tail = (scale * turn @ end + shift for end in (head, tail))
        arm, radius, mass = tail - head, 0.07 * scale, weight * mass
        along = np.outer(arm, arm) / (arm @ arm)
        usual = {
            "mass": mass,
            "centre": head + 0.45 * arm,
            "inertia": mass * (radius**2 / 2 * along + (arm @ arm / 12 + radius**2 / 4) * (np.eye(3) - along)),
            "balls": [[*head + share * arm, radius] for share in np.linspace(0.1, 0.9, 6)],
            "bend": 0.02 * weight * scale**2,
        }
        joint = joint | ({"axis": turn @ joint["axis"]} if "axis" in joint else {})
        bones.append(Bone(name, parent, head, tail, **usual | joint | changes.get(name, {})))
    return Skeleton(bones, forward=turn @ X, back=turn @ Z)


def somersault(skeleton, turns=1, frames=25):
    """As an animator might key it: a tuck, with an even turn, on an arc that is too low."""
    poses = []
    for time in np.linspace(0, 1, frames):
        tuck = np.sin(np.pi * time) ** 2
        joints = {"thighs": (0, 80 * tuck, 0), "shins": 110 * tuck, "left": (0, 40 * tuck, 0)}
        poses.append(skeleton.pose((2 * time, 0, 1 + 0.3 * tuck), turn=360 * turns * time * Y, joints=joints))
    return poses


def problems(skeleton):
    """One of each kind, with most of what a flight can have."""
    wish, rest, body = somersault(skeleton, frames=7), skeleton.rest, {"skeleton": skeleton, "steps": 12}
    return [
        Reach(wish[0], wish[-1], wish=wish, medium=Air(GRAVITY, 0.8, "free"), **body),
        Reach(rest, wish[1], via=wish[2:3], times=[0.4], medium=Air(spin=(0, 3, 0)), model=Model(neutral=1), **body),
        Gait(rest, turn=20, medium=Air(seconds=2), timing=Timing(ease_in=0.2), **body),
        Maneuver(rest, X, 10, axis=Y, medium=Air(GRAVITY), limits=Limits(solid=True), **body),
        Reach([(0, 0), (1, 0), (2, 0), (3, 0)], [(0, 1), (1, 1), (2, 1), (2, 2)], medium=Air(), steps=12),
    ]


def centres_of_mass(skeleton, positions, rotations):
    centres = [bone.centre[None] for bone in skeleton.bones]
    placed = trees.carried(skeleton, positions, trees.matrices(rotations), centres)[:, :, 0]
    return np.average(placed, axis=1, weights=[bone.mass for bone in skeleton.bones])


def _model(skeleton):
    import mujoco

    def written(values):
        return " ".join(map(str, np.ravel(values).tolist()))

    def body(index):
        bone = skeleton.bones[index]
        arm = bone.head - skeleton.bones[bone.parent or 0].head
        inertia = written(bone.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]])
        return (
            f'<body name="{bone.name}" pos="{written(arm)}"><joint type="{"ball" if index else "free"}"/>'
            f'<inertial pos="{written(bone.centre - bone.head)}" mass="{bone.mass}" fullinertia="{inertia}"/>'
            + "".join(body(child) for child, each in enumerate(skeleton.bones) if each.parent == index)
            + "</body>"
        )

    return mujoco.MjModel.from_xml_string(f"<mujoco><worldbody>{body(0)}</worldbody></mujoco>")


def momenta(motion):
    """By MuJoCo, in the middle of each step: the linear and angular momentum, and the latter of the joints alone."""
    import mujoco

    bones, model = motion.skeleton.bones, _model(motion.skeleton)
    data, places = mujoco.MjData(model), np.zeros((motion.steps + 1, model.nq))
    turns = [Rotation.from_matrix(each) for each in trees.matrices(motion.rotations).swapaxes(0, 1)]
    places[:, :3] = motion.positions
    for bone, turn in zip(bones, turns, strict=True):
        at = model.jnt_qposadr[model.body(bone.name).jntadr[0]] + 3 * (bone.parent is None)
        own = turn if bone.parent is None else turns[bone.parent].inv() * turn
        places[:, at : at + 4] = np.roll(own.as_quat(), 1, axis=1)

    def measured():
        mujoco.mj_forward(model, data)
        mujoco.mj_subtreeVel(model, data)
        return [model.body_subtreemass[1] * data.subtree_linvel[1], data.subtree_angmom[1].copy()]

    rows, seconds = [], motion.medium.seconds / motion.steps
    for step in range(motion.steps):
        data.qpos = places[step]
        mujoco.mj_differentiatePos(model, data.qvel, seconds, places[step], places[step + 1])
        mujoco.mj_integratePos(model, data.qpos, data.qvel, seconds / 2)
        rows.append(measured())
        data.qvel[:6] = 0
        rows[-1].append(measured()[1])
    return np.swapaxes(rows, 0, 1)
