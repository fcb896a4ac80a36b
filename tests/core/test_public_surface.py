"""Text in place of files, obstacles' kinds, presets with obstacles, and what `help` and `repr` show."""

import inspect
import json
import pydoc
import typing
from pathlib import Path

import numpy as np
import pytest
from bodies import straight

import undula
from undula import Disc, Gait, InputError, Limits, Mesh, Preset, Wall, presets

FIRST = Path(__file__).parents[1] / "fixtures" / "0.1"
OBSTACLES = (Disc((3, 3), 0.1), Wall([[0, 4], [1, 4]]), Mesh([[5, 5, 0], [6, 5, 0], [5, 6, 1]], [0, 1, 2]))


def each(folder):
    return pytest.mark.parametrize("path", sorted((FIRST / folder).glob("*.json")), ids=lambda path: path.stem)


def gait_with(obstacle, **keys):
    document = {"undula": 1, "kind": "gait", "start": straight(33).tolist(), "limits": {"obstacles": [obstacle]}}
    return undula.problem_from_json(json.dumps(document | keys))


@each("problems")
def test_a_problems_text_is_its_file(path, tmp_path):
    undula.save_problem(undula.load_problem(path), tmp_path / "saved.json")
    saved = (tmp_path / "saved.json").read_text()
    for text in (path.read_bytes(), path.read_text(), "\ufeff" + saved):
        assert undula.problem_to_json(undula.problem_from_json(text)) == saved


@each("motions")
def test_a_motions_text_is_its_file(path, tmp_path):
    undula.save_motion(undula.load_motion(path), tmp_path / "saved.json", frames=3)
    saved = (tmp_path / "saved.json").read_text()
    for text in (path.read_bytes(), saved):
        assert undula.motion_to_json(undula.motion_from_json(text), frames=3) == saved


@pytest.mark.parametrize(
    ("function", "given", "message"),
    [
        (undula.problem_from_json, "", "text: is empty"),
        (undula.problem_from_json, "problem.json", "text: is not valid JSON"),
        (undula.problem_from_json, {"undula": 1}, "text: must be text"),
        (undula.problem_from_json, '{"undula": "\ud800"}', "text: is not text in UTF-8"),
        (undula.problem_from_json, '{"undula": 2}', "undula: the file has format 2"),
        (undula.motion_from_json, '{"undula": 1, "kind": "gait"}', "text: holds a problem, not a motion"),
        (undula.problem_to_json, None, "problem: must be a Reach"),
        (undula.motion_to_json, None, "motion: must be an undula.Motion"),
    ],
)
def test_bad_text_is_refused_with_its_cause(function, given, message):
    with pytest.raises(InputError, match=f"^{message}"):
        function(given)


def test_obstacles_are_written_with_their_kind_and_read_with_or_without():
    text = undula.problem_to_json(Gait(straight(7), limits=Limits(obstacles=OBSTACLES)))
    document = json.loads(text)
    assert [each.pop("kind") for each in document["limits"]["obstacles"]] == ["disc", "wall", "mesh"]
    for given in (text, json.dumps(document)):
        assert [type(each) for each in undula.problem_from_json(given).limits.obstacles] == [Disc, Wall, Mesh]


@pytest.mark.parametrize(
    ("obstacle", "cause"),
    [
        ({"kind": "disk"}, "has a bad kind: 'disk' is not known; did you mean 'disc'"),
        ({"kind": ["disc"]}, "has a bad kind"),
        ({"kind": "wall", "centre": [3, 3], "radius": 1}, "is a wall, which has no key 'centre'"),
        ({"kind": "wall", "radius": 1}, "is a wall, so it needs the key 'outline'"),
    ],
)
def test_an_obstacle_must_be_of_the_kind_that_it_says(obstacle, cause):
    with pytest.raises(InputError, match=f"^limits.obstacles: obstacle 1 {cause}") as caught:
        gait_with(obstacle)
    assert caught.value.index == 0


def test_a_preset_takes_obstacles_and_keeps_its_limits_as_in_a_file():
    snake = presets.SNAKE.with_obstacles(OBSTACLES[0])
    problem = Gait(straight(33), model=snake)
    assert isinstance(snake, Preset)
    assert (problem.limits.head_first, problem.limits.solid, problem.limits.max_curvature) == (True, True, 24)
    from_file = gait_with({"centre": [3, 3], "radius": 0.1}, preset="snake")
    assert undula.problem_to_json(problem) == undula.problem_to_json(from_file)
    assert snake.with_obstacles(*OBSTACLES[1:]).limits.obstacles == OBSTACLES
    assert presets.SNAKE.limits.obstacles == ()


def test_a_preset_refuses_what_is_no_obstacle():
    with pytest.raises(InputError, match="obstacle 1 must be a Disc, a Wall, a Mesh or a Moving"):
        presets.SNAKE.with_obstacles(np.zeros(2))


@pytest.mark.parametrize("name", [name for name in undula.__all__ if name != "presets"])
def test_signatures_and_help_are_readable(name):
    public = getattr(undula, name)
    assert len(str(inspect.signature(public))) < 800
    assert "Checked" not in str(inspect.signature(public))
    assert "_SupportsArray" not in pydoc.render_doc(public)
    typing.get_type_hints(public.__init__ if inspect.isclass(public) else public)  # the names can be looked up


def test_a_repr_shows_what_was_set():
    assert repr(undula.Model(anisotropy=0.3, drag=[1] * 20)) == "Model(anisotropy=0.3, drag=<20 items>)"
    assert repr(OBSTACLES[0]) == "Disc(centre=[3, 3, 0], radius=0.1)"
    assert repr(Gait(straight(7), turn=30)) == "Gait(start=<array (7, 3)>, turn=30)"


def test_reprs_are_short_whatever_the_size():
    track = undula.Track(times=np.arange(500), points=[straight(30)] * 500, notes=("A long note. " * 50,))
    things = [track, undula.lift_track(track.between(0, 9)), Limits(obstacles=OBSTACLES * 100), *presets.ALL.values()]
    things += map(undula.load_problem, (FIRST / "problems").glob("*.json"))
    things += map(undula.load_motion, (FIRST / "motions").glob("*.json"))
    for thing in things:
        assert len(repr(thing)) < 400
        assert "\n" not in repr(thing)
