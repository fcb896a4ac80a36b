"""A motion's forces add up to its dissipation, and agree with closed forms, virtual work and the laws of scaling."""

import pickle
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import trees
from bodies import from_headings, rotation, straight
from scipy.spatial.transform import Rotation

import undula
from undula import Drag, Friction, InputError, Model, Spheres, Timing

RAY = trees.ray(tail={"joint": "hinge", "axis": (0, 0, 1)})
UNEVEN = Model(bend=1e-3, strain=0.1, drag=3, thickness=(0.02, 0.03, 0.01), vertical_drag=2, twist=2e-3)
WATER = Model(anisotropy=0.5, bend=0, rigid=True)
MEDIA = {
    "drag": None,
    "load": Drag(load=1),
    "friction": Friction(0.1, 0.15, 0.3),
    "loaded friction": Friction(0.1, 0.15, 0.3, load=1),
    "spheres": Spheres(0.22),  # the shorter edges' spheres overlap
}
SI = {"length": 2e-3, "period": 0.5}


def shapes(times, count=9):
    """A wave on unequal edges that stretch, about 3.6 long."""
    along = (np.arange(count - 1) + 0.5) / (count - 1)
    lengths = [0.3 * (1 + along) * (1 + 0.1 * np.sin(2 * np.pi * (2 * along + time))) for time in times]
    return np.array(
        [from_headings(np.cos(2 * np.pi * (along - t)), each) for t, each in zip(times, lengths, strict=True)]
    )


def lift(poses, model=UNEVEN, medium=None):
    """Spheres take no thickness."""
    return undula.lift(
        poses, model=replace(model, thickness=None) if isinstance(medium, Spheres) else model, medium=medium
    )


def swim(steps=12, model=UNEVEN, medium=None):
    return lift(shapes(np.linspace(0, 1, steps + 1)), model, medium)


def in_space(angles, model=UNEVEN):
    """From each pose's rotation vectors: (poses, joints, 3)."""
    points, normals = [], []
    for joints in angles:
        frames = [Rotation.identity()]
        for joint in joints:
            frames.append(frames[-1] * Rotation.from_rotvec(joint))
        axes = np.array([each.as_matrix() for each in frames])
        points.append(np.vstack([np.zeros(3), axes[..., 0].cumsum(axis=0)]))
        normals.append(axes[..., 2])
    return undula.lift(points, normals=normals, model=model)


def writhing(steps=12, **keys):
    phases = np.random.default_rng(0).uniform(0, 6, (4, 3))
    return in_space(0.6 * np.sin(np.linspace(0, 6, steps + 1)[:, None, None] + phases), **keys)


def flapping(steps=12):
    return undula.lift([trees.stroke(RAY, time) for time in np.linspace(0, 1, steps + 1)], skeleton=RAY)


def motor_power(forces):
    turning = (forces.torque * forces.joint_rate).reshape(len(forces.times), -1)
    return turning.sum(axis=1) - (forces.tension * forces.stretch_rate).sum(axis=1)


def assert_adds_up(motion):
    forces, rates = motion.forces(), motion.dissipation
    unit = np.sqrt(rates.outer) if isinstance(motion.medium, Friction) else 1
    np.testing.assert_allclose(forces.outer_power.sum(axis=1), rates.outer / unit, rtol=1e-9)
    np.testing.assert_allclose(forces.inner_power.sum(axis=1), rates.inner / unit, rtol=1e-9)
    np.testing.assert_allclose(motor_power(forces), rates.total / unit, rtol=1e-9)
    assert np.abs(forces.force.sum(axis=1)).max() < 1e-6 * np.abs(forces.force).max()
    if not motion.skeleton:
        assert net_moment(forces) < 1e-6
    return forces


def net_moment(forces):
    moments = forces.moment if forces.moment.ndim == 3 else forces.moment[..., None] * forces.up
    moments = moments + np.cross(forces.centres - forces.centres[:, :1], forces.force)
    return np.abs(moments.sum(axis=1)).max() / np.abs(forces.force).max() / forces.length


@pytest.mark.parametrize("scheme", ["segment", "paper"])
@pytest.mark.parametrize("medium", MEDIA)
def test_forces_balance_and_add_up_in_every_medium(medium, scheme):
    assert assert_adds_up(swim(model=replace(UNEVEN, scheme=scheme), medium=MEDIA[medium])).notes == ()


@pytest.mark.parametrize("scheme", ["segment", "paper"])
def test_they_do_so_in_space(scheme):
    assert assert_adds_up(writhing(model=replace(UNEVEN, scheme=scheme))).torque.shape == (12, 4, 3)


def test_they_do_so_on_a_skeleton():
    forces = assert_adds_up(flapping())
    assert forces.force.shape == forces.torque.shape == (12, 5, 3)
    assert not forces.torque[:, 0].any()
    # The solver takes its levers at other points of the bones, whose arcs differ from their chords.
    assert net_moment(flapping(96).forces()) < net_moment(flapping(48).forces()) / 3.5


def test_they_do_so_for_a_solved_motion_from_a_file_and_its_repeats():
    gait = undula.solve(undula.Gait(2 * straight(9), move=(0.3, 0), steps=16, model=Model(waves=1)))
    once = assert_adds_up(undula.motion_from_json(undula.motion_to_json(gait))).efficiency
    assert assert_adds_up(gait.repeat(3)).efficiency == pytest.approx(once)


def test_a_tilted_far_uneven_body_with_doubled_points_has_the_same_forces():
    given, tilt = shapes(np.linspace(0, 1, 13)), rotation((1, 2, 0.5), 50)
    level = undula.lift(given, model=UNEVEN).forces()
    moved = 7 * given[:, [0, 1, 2, 2, 3, 4, 5, 6, 7, 8]] @ tilt.T + 100
    tilted = assert_adds_up(undula.lift(moved, model=UNEVEN, up=tilt[:, 2]))
    np.testing.assert_allclose(tilted.force, level.force @ tilt.T, atol=1e-8)
    np.testing.assert_allclose(tilted.torque, level.torque, atol=1e-8)
    assert tilted.notes == ("Doubled points count as one.",)
    given[:, :, 2] += np.linspace(0, 0.3, 9) ** 2
    raised = undula.lift(given, model=UNEVEN, up=(0, 0, 1))
    np.testing.assert_allclose(raised.forces().power.sum(axis=1), raised.dissipation.total, rtol=1e-9)


def test_a_scallop_needs_the_torque_of_two_rods_that_spin_about_their_middles():
    angle, drag, bend = 1e-4, 0.007, 2e-3
    motion = undula.lift([from_headings([0, -angle]), from_headings([0, angle])], model=Model(drag=5, bend=bend))
    forces = motion.forces(**SI, drag=drag)
    rate, arm = 2 * angle / SI["period"], SI["length"] / 2
    inner = bend / 5 * drag * SI["length"] ** 4 * rate / arm
    assert forces.joint_rate[0, 0] == pytest.approx(rate)
    assert forces.torque[0, 0] == pytest.approx(drag * arm**3 / 12 * rate / 2 + inner, rel=1e-6, abs=0)
    assert (forces.units["torque"], forces.units["power"]) == ("N·m", "W")
    np.testing.assert_allclose(forces.places, [arm / 2, 3 * arm / 2])


def test_the_outer_of_three_spheres_pull_apart_as_their_mobility_says():
    line = np.array([[0.0, 0], [-0.5, 0], [-1, 0]])
    motion = undula.lift([9.9 * line, 10.1 * line], model=Model(strain=0, drag=4), medium=Spheres(1))
    forces = motion.forces(length=9.9e-6, period=0.01, viscosity=2e-3)
    radius, apart, speed = 1e-6, 10e-6, 0.1e-6 / 0.01
    mobility = (1 / (6 * radius) - (1 - 2 * radius**2 / (3 * apart**2)) / (4 * apart)) / (np.pi * 2e-3)
    np.testing.assert_allclose(forces.force[0, :, 0] * mobility / speed, [-1, 0, 1], atol=1e-8)
    np.testing.assert_allclose(forces.tension, -speed / mobility)


def test_even_friction_opposes_each_move_with_its_share_of_the_weight_at_any_speed():
    motion = swim(48, Model(scheme="paper", drag=2), medium=Friction(0.3, 0.3, 0.3))
    forces, faster = (motion.forces(length=1.2, period=period, weight=5) for period in (2, 1))
    speeds = np.linalg.norm(forces.velocity, axis=-1, keepdims=True)
    shares = np.diff([0, *forces.joint_places, 1.2])[:, None] / 1.2
    slides = speeds[..., 0] > 0.5 * speeds.max(axis=1)
    expected = -0.3 * 5 * shares * forces.velocity / speeds
    np.testing.assert_allclose(forces.force[slides], expected[slides], rtol=1e-3, atol=1e-12)
    np.testing.assert_allclose(faster.torque, forces.torque)
    assert faster.mean_power == pytest.approx(2 * forces.mean_power)
    outer = forces.outer_power.sum(axis=1).mean()
    assert forces.efficiency == pytest.approx(0.3 * 5 * forces.speed / outer, rel=1e-3)


def planar(angles, **keys):
    return lift([3 * from_headings([0, *each.cumsum()]) for each in angles], **keys)


def on_ray(angles):
    names = [bone.name for bone in RAY.bones[1:]]
    ray = trees.ray()
    return undula.lift(
        [ray.pose(joints=dict(zip(names, np.degrees(each), strict=True))) for each in angles], skeleton=ray
    )


@pytest.mark.parametrize(
    ("lifted", "shape"),
    [
        (planar, (4,)),
        (lambda angles: planar(angles, medium=Spheres(0.1)), (4,)),
        (lambda angles: planar(angles, medium=Drag(load=1)), (4,)),
        (in_space, (4, 3)),
        (on_ray, (4, 3)),
    ],
    ids=["drag", "spheres", "load", "space", "skeleton"],
)
def test_a_torque_is_half_the_slope_of_the_dissipation_by_its_joints_rate(lifted, shape):
    middle, change, other = np.random.default_rng(1).uniform(-0.4, 0.4, (3, *shape))

    def step(rates):
        return lifted([middle - 1e-4 * rates, middle + 1e-4 * rates])

    slope = (step(change + other).dissipation.total - step(change - other).dissipation.total) / 2
    work = (step(change).forces().torque * step(other).forces().joint_rate).sum()
    assert work == pytest.approx(slope[0] / 2, rel=1e-5, abs=0)


@pytest.mark.parametrize("medium", ["drag", "loaded friction"])
def test_torques_approach_the_moments_of_the_forces_with_the_square_of_the_step(medium):
    def error(steps):
        forces = swim(steps, Model(bend=0, strain=0), medium=MEDIA[medium]).forces()
        arms = forces.centres[:, None] - forces.points[:, 1:-1, None]
        moments = np.cross(arms, forces.force[:, None])[..., 2] + forces.moment[:, None]
        return np.abs(np.tril(moments).sum(axis=-1) - forces.torque).max() / np.abs(forces.torque).max()

    assert error(160) < min(1e-3, error(80) / 3.5)


def test_purcells_square_stroke_has_the_known_efficiency():
    corners, times = np.radians(60) * np.array([[1, -1, -1, 1, 1], [1, 1, -1, -1, 1]]), np.linspace(0, 4, 401)
    angles = np.transpose([np.interp(times, range(5), each) for each in corners])
    motion = undula.lift([from_headings([0, *each.cumsum()]) for each in angles], model=WATER)
    rates = motion.dissipation.total
    steady = motion.retimed(
        Timing(speed=np.interp(np.linspace(0, 1, 400), np.sqrt(rates).cumsum() / np.sqrt(rates).sum(), rates**-0.5))
    )
    assert steady.forces().efficiency == pytest.approx(0.00738, rel=2e-3)
    assert motion.forces().efficiency == pytest.approx(0.5 * 0.06375**2 / (2 * motion.energy), rel=1e-3)
    assert motion.forces(**SI, viscosity=1).efficiency == pytest.approx(motion.forces().efficiency)


def test_a_viscosity_is_the_drag_of_a_slender_body():
    motion, drag = swim(model=Model(thickness=0.004)), 4 * np.pi * 1e-3 / (np.log(250) + 0.5)
    forces = motion.forces(**SI, viscosity=1e-3)
    np.testing.assert_allclose(forces.force, motion.forces(**SI, drag=drag).force)
    assert f"{drag:.4g} Pa·s" in forces.notes[0]
    assert forces.mean_power == pytest.approx(
        2 * motion.energy * drag * SI["length"] ** 3 / SI["period"] ** 2, rel=1e-9, abs=0
    )
    np.testing.assert_allclose(motor_power(forces), forces.power.sum(axis=1))


def test_a_skeletons_si_forces_do_not_depend_on_its_size_in_the_scene():
    large = undula.Skeleton(trees.moved(RAY.bones, np.eye(3), 3, np.zeros(3)), forward=(1, 0, 0))
    motion = undula.lift([trees.stroke(large, time) for time in np.linspace(0, 1, 13)], skeleton=large)
    first, second = (each.forces(**SI, drag=0.01) for each in (flapping(), motion))
    np.testing.assert_allclose(second.outer_power, first.outer_power, rtol=1e-6)
    assert second.efficiency == pytest.approx(first.efficiency)


def test_a_wait_makes_the_rest_faster():
    motion = swim()
    even, waiting = motion.forces(), replace(motion, warp=[[0, 0], [0.2, 0.4], [0.7, 0.4], [1, 1]]).forces()
    np.testing.assert_allclose(waiting.force, 2 * even.force, rtol=3e-3, atol=1e-12)
    np.testing.assert_allclose(waiting.times, even.times / 2 + 0.5 * (even.times > 0.4), atol=1e-3)
    assert waiting.durations.sum() == pytest.approx(0.5, abs=1e-3)
    assert waiting.mean_power == pytest.approx(2 * even.mean_power, rel=1e-3)
    assert waiting.efficiency == pytest.approx(even.efficiency / 2, rel=1e-3)


def test_a_timing_costs_what_its_frames_cost():
    motion = swim(96).retimed(Timing(ease_in=0.3, pauses=[(0.5, 0.6)], speed=(1, 2)))
    frames = undula.lift(motion.resample(400), model=motion.model)
    assert motion.forces().mean_power == pytest.approx(2 * frames.energy, rel=0.01)
    assert motion.forces().mean_power > 1.3 * 2 * motion.energy


def test_a_drag_that_is_given_as_the_medium_takes_the_place_of_the_models():
    motion = swim(model=Model(anisotropy=0.5, drag=3))
    np.testing.assert_allclose(
        replace(motion, model=Model(), medium=Drag(0.5, 3)).forces().force, motion.forces().force
    )


def test_a_motion_that_its_model_does_not_explain_has_a_note():
    (note,) = replace(swim(), model=Model()).forces().notes
    assert "differs from the motion's dissipation" in note


@pytest.mark.parametrize(
    ("medium", "given", "message"),
    [
        ("drag", {"length": 1}, "period: is missing; SI units need length, period and viscosity or drag"),
        ("drag", SI, "viscosity: is missing"),
        ("drag", {"drag": 1}, "length: is missing"),
        ("drag", {**SI, "drag": 1, "viscosity": 1}, "drag: cannot be given with viscosity"),
        ("drag", {**SI, "weight": 1}, "weight: does not suit drag"),
        ("drag", {**SI, "drag": -1}, "drag: must be at least"),
        ("drag", {**SI, "drag": "1"}, "drag: must be a number"),
        ("friction", {**SI, "viscosity": 1}, "viscosity: does not suit dry friction; .* and weight"),
        ("spheres", {**SI, "drag": 1}, "drag: does not suit a chain of spheres"),
    ],
)
def test_units_that_do_not_fit_are_refused(medium, given, message):
    with pytest.raises(InputError, match=f"^{message}"):
        swim(medium=MEDIA[medium]).forces(**given)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"status": "failed"}, "motion"),
        ({"model": None}, "model"),
        ({"model": Model(drag=(1, 2))}, "model.drag"),
        ({"medium": undula.Air()}, "medium"),
        ({"residuals": {"slip": 0.01}}, "ground"),
        ({"points": np.zeros((13, 9, 3))}, "points"),
    ],
)
def test_a_motion_without_forces_is_refused(changes, key):
    with pytest.raises(InputError, match=f"^{key}: "):
        replace(swim(), **changes).forces()


def test_forces_are_read_only_and_can_be_sent():
    forces = pickle.loads(pickle.dumps(swim().forces()))
    assert not forces.torque.flags.writeable
    assert len(repr(forces)) < 400


def test_the_figure_shows_the_forces_with_prefixes():
    forces = swim().forces(length=50e-6, period=0.04, viscosity=1e-3)
    page = forces.plot()
    panels, units = {each.get_title(): each for each in page.axes}, {each.get_ylabel() for each in page.axes}
    assert {"pN·µm", "pN", "fW per µm", "from the head (µm)"} <= units
    np.testing.assert_allclose(panels["Torque"].collections[0].get_array().reshape(7, 12), 1e18 * forces.torque.T)
    along = [each.get_data() for each in panels["Mean power along the body"].patches]
    assert sum(each.values @ np.diff(each.edges) for each in along) == pytest.approx(1e15 * forces.mean_power)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(
    "motion",
    [
        flapping,
        writhing,
        lambda: swim(medium=MEDIA["spheres"]),
        lambda: swim(medium=MEDIA["friction"]).retimed(Timing(pauses=[(0.2, 0.5)])),
        lambda: undula.lift([straight(3), 2 * straight(3)]),
        lambda: undula.lift([straight(5)] * 3, medium=MEDIA["friction"]),
    ],
    ids=["skeleton", "space", "spheres", "pause", "line", "still"],
)
def test_any_body_can_be_drawn(motion):
    assert motion().forces().plot()._repr_png_().startswith(b"\x89PNG")


def test_the_example_goes_from_a_sweep_to_a_figure(tmp_path, capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples" / "sweep.py"))["main"](file := tmp_path / "out" / "a.svg")
    waves, speeds, powers, efficiencies = np.loadtxt(capsys.readouterr().out.splitlines()[1:]).T
    along = 0.5 * 4 * np.pi * 1e-3 / (np.log(200) + 0.5)
    np.testing.assert_allclose(along * 50e-6 * speeds**2 / powers, efficiencies, rtol=5e-3)
    assert 0.06 < efficiencies.max() < (1 - 0.5**0.5) ** 2  # Lighthill's bound
    assert waves[efficiencies.argmax()] % 1 == 0.5
    assert "peak torque (pN·µm)" in file.read_text(encoding="utf-8")


@pytest.mark.parametrize("medium", MEDIA)
def test_a_body_that_holds_still_meets_no_force(medium):
    held = np.array(shapes(np.array([0, 0.05, 0.05, 0.1])))
    forces = undula.lift(held + 100, medium=MEDIA[medium]).forces()
    for values in (forces.force, forces.torque, forces.tension):
        assert np.abs(values[1]).max() < 1e-6 * np.abs(values[0]).max()


def test_a_gait_that_chooses_its_lengths_says_where_its_weight_stays():
    gait = undula.Gait(np.linspace([0, 0], [-1, 0], 4), (0.02, 0), steps=12, pin="constant")
    for medium, count in ((None, 0), (Drag(load=1), 1)):
        motion = undula.solve(replace(gait, medium=medium), effort=0.1)
        assert sum("share of the weight" in note for note in motion.notes) == count


@pytest.mark.parametrize("medium", ["friction", "loaded friction"])
def test_a_body_of_many_points_is_in_balance_under_friction(medium):
    model = Model(rigid=True, bend=1e-3)
    gait = undula.Gait(np.linspace([0, 0], [-1, 0], 70), (0.05, 0), steps=16, model=model, medium=MEDIA[medium])
    motion = undula.solve(gait, effort=0.2)
    assert motion.solved, motion.message
    force = motion.forces().force
    assert np.abs(force.sum(axis=1)).max() < 1e-6 * np.abs(force).max()
    with pytest.raises(InputError, match=r"^medium: is friction, which takes at most 256 points"):
        replace(gait, start=np.linspace([0, 0], [-1, 0], 257))
