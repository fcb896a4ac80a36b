"""`undula plot` draws the right numbers, for any body in any plane."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import undula
from undula.cli import main

TILT = Rotation.from_rotvec([0.9, -0.4, 0.3]).as_matrix()
TIMES = np.linspace(0, 1, 25)


def wave(count, swing=4.0):
    """A body of length 3 on a slope, whose curvature is a travelling wave of `swing` radians per body length."""
    curvature = swing * np.sin(2 * np.pi * (np.arange(1, count - 1) / (count - 1) - TIMES[:, None]))
    headings = np.c_[0 * TIMES, curvature.cumsum(axis=1) / (count - 1)]
    flat = np.c_[0 * TIMES, np.exp(1j * headings).cumsum(axis=1) * 3 / (count - 1)]
    points = np.stack([flat.real, flat.imag, 0 * flat.real], axis=-1) @ TILT.T
    rates = undula.Dissipation(TIMES[1:], 2 + 0 * TIMES[1:])
    return undula.Motion(status="solved", energy=1.0, up=TILT[:, 2], dissipation=rates, points=points), curvature


def panels(motion):
    return {panel.get_title(): panel for panel in motion.plot().axes}


def loop_of(panel):
    return np.array(panel.collections[0].get_segments())[:, 0]


def test_each_panel_shows_its_quantity():
    motion, curvature = wave(500)
    found = panels(motion)
    poses = np.array(found["Poses"].collections[0].get_segments())
    np.testing.assert_allclose(np.linalg.norm(np.diff(poses, axis=1), axis=-1).sum(axis=1), 3)
    np.testing.assert_allclose(found["Curvature"].collections[0].get_array(), curvature.T, atol=1e-8)
    rates = {each.get_label()[:5]: each.get_data().values[-1] for each in found["Dissipation"].patches}
    assert rates == {"inner": 1, "outer": 2, "total": 3}
    # A travelling wave has just two modes, so the loop keeps the distances between its shapes.
    np.testing.assert_allclose(pdist(loop_of(found["Joint space"])), pdist(np.degrees(curvature[:-1] / 499)))


def test_three_links_are_drawn_by_their_own_two_angles():
    motion, curvature = wave(4)
    np.testing.assert_allclose(loop_of(panels(motion)["Joint space"]), np.degrees(curvature[:-1] / 3), atol=1e-9)


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize(
    ("count", "swing", "name", "begins"),
    [(2, 4, None, b"\x89PNG"), (3, 4, "a.SVG", b"<?xml"), (9, 0, "a.pdf", b"%PDF")],
)
def test_the_command_draws_even_a_stick_or_a_still_body(tmp_path, count, swing, name, begins):
    undula.save_motion(wave(count, swing)[0], source := tmp_path / "蛇 $^$.json")
    assert main(["plot", str(source), *(["-o", str(tmp_path / name)] if name else [])]) == 0
    assert (tmp_path / (name or "蛇 $^$.png")).read_bytes().startswith(begins)


def test_bad_input_is_named_and_nothing_is_written(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    undula.save_motion(motion := wave(5)[0], "good.json")
    undula.save_motion(
        undula.Motion(**vars(motion) | {"status": "failed", "points": np.nan * motion.points}), "bad.json"
    )
    for arguments, cause in (
        (["none.json"], "none.json: cannot be read"),
        (["bad.json"], "bad.json: points: are not all numbers"),
        (["good.json", "-o", "good.json"], "must end in .png"),
        (["good.json", "-o", "no/a.png"], "there is no folder"),
    ):
        assert main(["plot", *arguments]) == 2
        assert cause in capsys.readouterr().err
    assert len(list(tmp_path.iterdir())) == 2


def test_without_matplotlib_the_command_says_how_to_get_it():
    script = "import sys; sys.modules['matplotlib'] = None; from undula.cli import main; sys.exit(main(['plot', 'a']))"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "pip install matplotlib" in done.stderr and "Traceback" not in done.stderr
