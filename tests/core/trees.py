"""Small skeletons whose drag is that of points, and a replay of their motions that knows only those points."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from undula import Bone, Disc, Dissipation, Follow, Gait, Limits, Maneuver, Model, Motion, Reach, Skeleton, Timing

X, Y, Z = np.eye(3)
GAUSS = 0.5 + np.array([-0.5, 0.5]) / 3**0.5


def cross(vectors):
    return np.cross(np.eye(3), np.asarray(vectors, float)[..., None, :])


def plate(head, tail, across, slip=0.05):
    """Four points, and the 3 × 3 drag of each, for a flat plate that reaches `across` to either side of a bone."""
    arm = np.subtract(tail, head)
    normal = np.cross(arm, across)
    area = 2 * np.linalg.norm(normal)
    drag = area / 4 * (slip * np.eye(3) + (1 - slip) * np.outer(normal, normal) / (normal @ normal))
    points = [head + along * arm + (2 * side - 1) * np.array(across) for along in GAUSS for side in GAUSS]
    return np.array(points), np.array([drag] * 4)


def tensor(head, points, drags):
    maps = np.concatenate([np.broadcast_to(np.eye(3), drags.shape), -cross(points - head)], axis=-1)
    return (maps.swapaxes(1, 2) @ drags @ maps).sum(axis=0)


# A flat swimmer that faces +x: name, parent, head, tail, half its width, and its mirror.
RAY = [
    ("body", None, (0.3, 0, 0), (-0.1, 0, 0), 0.1 * Y, 0),
    ("tail", 0, (-0.1, 0, 0), (-0.4, 0, 0), 0.08 * Y, 1),
    ("fluke", 1, (-0.4, 0, 0), (-0.7, 0, 0), 0.1 * Y, 2),
    ("left", 0, (0.1, 0.1, 0), (0.1, 0.45, 0), 0.12 * X, 4),
    ("right", 0, (0.1, -0.1, 0), (0.1, -0.45, 0), 0.12 * X, 3),
]
PLATES = [plate(head, tail, across) for _, _, head, tail, across, _ in RAY]


def ray_bones(**changes):
    """With the keywords under a bone's name in place of its own."""
    bones = []
    for (name, parent, head, tail, _, mirror), skin in zip(RAY, PLATES, strict=True):
        balls = [[*np.add(head, along * np.subtract(tail, head)), 0.05] for along in (0.17, 0.5, 0.83)]
        usual = {"parent": parent, "head": head, "tail": tail, "range": 40, "bend": 1e-4, "mirror": mirror}
        bones.append(Bone(name, **usual | {"drag": tensor(head, *skin), "balls": balls} | changes.get(name, {})))
    return bones


def ray(**changes):
    return Skeleton(ray_bones(**changes), forward=X)


def moved(bones, turn, scale, shift):
    """The same bones in a scene that is turned, scaled and shifted. Each point keeps its drag."""
    change = np.kron(np.diag([1, scale]), turn)
    return [
        replace(
            bone,
            head=scale * turn @ bone.head + shift,
            tail=scale * turn @ bone.tail + shift,
            axis=None if bone.axis is None else turn @ bone.axis,
            bend=scale**2 * bone.bend,
            drag=change @ bone.drag @ change.T,
            balls=np.c_[scale * bone.balls[:, :3] @ turn.T + shift, scale * bone.balls[:, 3]],
        )
        for bone in bones
    ]


def problems(skeleton):
    """One of each kind for a ray, with most of what a problem can have."""
    look = Model(symmetry="either", neutral=0.5, upright=0.5, beats=3)
    limits = Limits(solid=True, head_first=True, obstacles=[Disc((1, 1, 0), 0.1)])
    key = skeleton.pose((0.4, 0, 0), joints={"right": (0, 20, 0)})
    return [
        Reach(skeleton.rest, skeleton.pose((0.5, 0, 0)), via=[key], times=[0.4], skeleton=skeleton, steps=16),
        Gait(skeleton.rest, skeleton=skeleton, model=look, steps=12),
        Maneuver(skeleton.rest, 0.1 * X, 10, axis=Y, skeleton=skeleton, timing=Timing(ease_in=0.2)),
        Follow([(0, 0, 0), (1.3, 0, 0), (1.6, 0.1, -0.1)], 0.3, skeleton=skeleton, model=look, limits=limits),
    ]


def stroke(skeleton, time):
    """A cycle by formula that goes round a quarter of a circle, for a ray whose tail is on a hinge."""
    wave, turn = np.sin(2 * np.pi * time), np.pi / 2 * time
    joints = {"tail": 10 + 15 * wave, "right": (20 * np.cos(2 * np.pi * time), 25 * wave, 0)}
    return skeleton.pose((np.sin(turn), 1 - np.cos(turn), time), turn=(0, 0, 90 * time), joints=joints)


def motion_of(skeleton, poses, **more):
    rates = Dissipation(*np.ones((2, len(poses) - 1)))
    placed = {"positions": [pose.position for pose in poses], "rotations": [pose.rotations for pose in poses]}
    return Motion(status="solved", energy=1, up=Z, dissipation=rates, skeleton=skeleton, **placed, **more)


def cycle(skeleton, steps):
    return motion_of(skeleton, [stroke(skeleton, time) for time in np.linspace(0, 1, steps + 1)], periodic=True)


def chain(points, model):
    """A rigid chain of length 1 as a skeleton. Two points on each edge give its drag exactly."""
    bones, lengths = [], np.linalg.norm(np.diff(points, axis=0), axis=1)
    for edge, (head, tail, length) in enumerate(zip(points, points[1:], lengths, strict=False)):
        along = np.outer(tail - head, tail - head) / length**2
        drags = np.array([length / 2 * (np.eye(3) - (1 - model.anisotropy) * along)] * 2)
        drag = tensor(head, head + np.outer(GAUSS, tail - head), drags)
        drag[3:, 3:] += length * model.roll_drag * along
        bend = np.array([model.twist, model.vertical_bend, model.bend]) / ((length + lengths[edge - 1]) / 2)
        bones.append(Bone(f"edge {edge}", edge - 1 if edge else None, head, tail, drag=drag, bend=bend))
    return Skeleton(bones)


def matrices(quaternions):
    rows = np.asarray(quaternions)
    return Rotation.from_quat(np.roll(rows, -1, -1).reshape(-1, 4)).as_matrix().reshape(*rows.shape[:-1], 3, 3)


def joints(skeleton, rotations):
    """(..., bones, 3): rotation vectors in degrees, in the scene's axes at rest."""
    turns = matrices(rotations)
    relative = turns[..., [bone.parent or 0 for bone in skeleton.bones], :, :].swapaxes(-1, -2) @ turns
    return Rotation.from_matrix(relative.reshape(-1, 3, 3)).as_rotvec(degrees=True).reshape(turns.shape[:-1])


def carried(skeleton, positions, turns, points):
    """Where points at rest, a list for each bone, are in poses whose rotations are matrices."""
    heads, placed = [np.asarray(positions)], []
    for bone in skeleton.bones[1:]:
        heads.append(heads[bone.parent] + turns[:, bone.parent] @ (bone.head - skeleton.bones[bone.parent].head))
    for index, (bone, own) in enumerate(zip(skeleton.bones, points, strict=True)):
        placed.append(heads[index][:, None] + (own - bone.head) @ turns[:, index].swapaxes(1, 2))
    return np.stack(placed, axis=1)


def ball_centres(motion):
    """(poses, bones, balls, 3)."""
    balls = [bone.balls[:, :3] for bone in motion.skeleton.bones]
    return carried(motion.skeleton, motion.positions, matrices(motion.rotations), balls)


def replay(motion, parts=8):
    """A ray's last position and rotation, and its energy, from its joints alone: no force or torque is left over."""
    skeleton, count = motion.skeleton, parts * motion.steps
    angles = CubicSpline(np.linspace(0, 1, motion.steps + 1), joints(skeleton, motion.rotations))
    fine = angles(np.linspace(0, 1, 2 * count + 1))
    relative = Rotation.from_rotvec(fine.reshape(-1, 3), degrees=True).as_matrix().reshape(*fine.shape, 3)
    turns = relative.copy()
    for index, bone in enumerate(skeleton.bones[1:], 1):
        turns[:, index] = turns[:, bone.parent] @ relative[:, index]
    points = carried(skeleton, np.zeros((len(fine), 3)), turns, [skin[0] for skin in PLATES])
    middles = turns[1::2, :, None]
    drags = middles @ np.array([skin[1] for skin in PLATES]) @ middles.swapaxes(-1, -2)
    maps = np.concatenate([np.broadcast_to(np.eye(3), drags.shape), -cross(points[1::2])], axis=-1)
    shifts = np.diff(points[::2], axis=0)
    locked = np.einsum("tbpia,tbpij,tbpjc->tac", maps, drags, maps, optimize=True)
    twists = -np.linalg.solve(locked, np.einsum("tbpia,tbpij,tbpj->ta", maps, drags, shifts)[..., None])[..., 0]
    shifts += np.einsum("tbpia,ta->tbpi", maps, twists)
    steps = Rotation.from_matrix((relative[:-1:2].swapaxes(-1, -2) @ relative[2::2]).reshape(-1, 3, 3))
    inner = (steps.magnitude().reshape(count, -1) ** 2 @ [bone.bend for bone in skeleton.bones]).sum()
    position, root = motion.positions[0].copy(), matrices(motion.rotations[0, 0])
    for twist, half in zip(twists, Rotation.from_rotvec(twists[:, 3:] / 2).as_matrix(), strict=True):
        position, root = position + root @ half @ twist[:3], root @ half @ half
    return position, root, count / 2 * (np.einsum("tbpi,tbpij,tbpj", shifts, drags, shifts) + inner)
