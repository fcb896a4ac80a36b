"""Fix This Jump on a recorded hop, and on an artist's backflip."""

import addon
import bpy
import numpy as np
import pytest
from jumpers import around, faults, jumper
from keying import content, push_down
from mathutils import Matrix
from rigging import matrices
from scipy.spatial.transform import Rotation
from swimmers import MODELS, imported

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not MODELS.exists(), reason="needs the shared models")]
HOP = range(797, 828)


def hopper():
    bpy.ops.import_anim.bvh(filepath=str(MODELS / "cmu_131_03_hop.bvh"), update_scene_fps=True)
    obj = bpy.context.object
    heights = [end.z for bone in obj.data.bones for end in (bone.head_local, bone.tail_local)]
    obj.scale = [1.7 / np.ptp(heights)] * 3
    return obj


def backflipper():
    obj = imported("m2m_human")
    obj.animation_data.action = next(each for each in bpy.data.actions if each.name.startswith("Backflip"))
    if bpy.app.version >= (4, 4, 0):
        obj.animation_data.action_slot = obj.animation_data.action.slots[0]
    return obj


def apart(one, other):
    """Metres and degrees, as root mean squares."""
    turns = Rotation.from_matrix(one[:, :3, :3] @ np.linalg.inv(other[:, :3, :3])).magnitude()
    gaps = np.linalg.norm((one - other)[:, :3, 3], axis=1)
    return np.sqrt(np.mean(gaps**2)), np.degrees(np.sqrt(np.mean(turns**2)))


def spoil(obj):
    hips, poses = obj.pose.bones["Hips"], matrices(obj, HOP, ["Hips"])[:, 0]
    for frame, pose, share in zip(HOP, poses, np.sin(np.linspace(0, np.pi, len(HOP))) ** 2, strict=True):
        bpy.context.scene.frame_set(frame)
        pose[:3, :3] = Rotation.from_rotvec(share * np.radians(30) * np.array([0.6, 0, 0.8])).as_matrix() @ pose[:3, :3]
        pose[:3, 3] += share * 0.2 * np.array([0, 0.6, 0.8])
        hips.matrix = obj.matrix_world.inverted() @ Matrix(pose.tolist())
        for channel in ("location", "rotation_euler"):
            hips.keyframe_insert(channel)


@pytest.mark.parametrize("is_spoilt", [False, True])
def test_a_recorded_hop_comes_out_as_it_was_recorded(is_spoilt):
    obj = hopper()
    recorded = matrices(obj, HOP, ["Hips"])[:, 0]
    if is_spoilt:
        spoil(obj)
        assert apart(matrices(obj, HOP, ["Hips"])[15:16, 0], recorded[15:16]) == pytest.approx((0.2, 30), rel=1e-3)
    creature, outside = jumper(obj, HOP[0], HOP[-1]), around(obj, HOP[0], HOP[-1])
    addon.solve(creature)
    metres, degrees = apart(matrices(obj, HOP, ["Hips"])[:, 0], recorded)
    assert metres < 0.03
    assert degrees < 5
    assert np.less(faults(creature), (1e-3, 0.01)).all()
    assert around(obj, HOP[0], HOP[-1]) == pytest.approx(outside, abs=1e-5)


@pytest.mark.parametrize("is_in_strip", [False, True])
def test_the_backflip_is_fixed_on_the_pelvis_alone(is_in_strip):
    obj = backflipper()
    own, count = obj.animation_data.action, len(bpy.data.actions)
    if is_in_strip:
        push_down(obj)
    creature, outside, keys = jumper(obj, 12, 40), around(obj, 12, 40), content(own)
    assert np.greater(faults(creature), (0.1, 0.2)).all()
    addon.solve(creature)
    assert np.less(faults(creature), (1e-3, 0.02)).all()
    assert creature.notes.splitlines()[1:3] == ["The limbs stay as you posed them.", 'The keys are on "pelvis".']
    assert around(obj, 12, 40) == pytest.approx(outside, abs=1e-5)
    addon.clear_jump(creature)
    assert (content(own), len(bpy.data.actions)) == (keys, count)
