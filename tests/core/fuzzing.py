"""Damage the fixtures and use what still loads. For a long run: python tests/core/fuzzing.py FIRST_SEED LAST_SEED."""

import contextlib
import json
import random
import signal
import sys
import tempfile
import traceback
import warnings
from dataclasses import replace
from functools import cache
from pathlib import Path

import flyers
import numpy as np
import trees

import undula
from undula.solving import refusal

FIXTURES = Path(__file__).parents[1] / "fixtures" / "0.1"
KINDS = [f"{body}{what}" for body in ("", "skeleton-", "flight-") for what in ("problems", "motions")]
NUMBERS = [0, 1, -1, 2, 3, 0.5, 0.999999, 1e-9, 1e-30, 1e-99, 1e-320, 700, 1e6, 1e30, 1e99, -1e99, 1e300, 10**30]
JUNK = [None, True, False, "", "3d", "2d", "gait", "constant", "eel", "failed", "\ud800\0", [], [[]], {}, {"": 1}]
JUNK += [float("nan"), [0, 0, 0], [1, 0, 0], [0, 1], [[0, 0, 1]], [1e99, 1e-99, 0]]


@cache
def documents(kind):
    if kind == "flight-problems":
        return [json.loads(undula.problem_to_json(each)) for each in flyers.problems(flyers.diver())]
    if kind == "flight-motions":
        motions = undula.solve_many(flyers.problems(flyers.diver())[::2], effort=0.1)
        return [json.loads(undula.motion_to_json(replace(each, alternatives=()))) for each in motions]
    if kind.startswith("skeleton"):
        ray = trees.ray(
            tail={"joint": "hinge", "axis": trees.Y, "limits": (-10, 30)},
            left={"limits": [(-9, 9)] * 3, "axes": np.eye(3)},
        )
        if kind == "skeleton-problems":
            return [json.loads(undula.problem_to_json(each)) for each in trees.problems(ray)]
        return [json.loads(undula.motion_to_json(trees.cycle(ray, 4)))]
    return [json.loads(path.read_bytes()) for path in sorted((FIXTURES / kind).glob("*.json"))]


def numbers_changed(value, change):
    if isinstance(value, list):
        return [numbers_changed(item, change) for item in value]
    return change(value) if type(value) in (int, float) else value


def changed(value, rng):
    """With one change, at any depth."""
    if isinstance(value, dict | list) and value and rng.random() < (0.95 if isinstance(value, dict) else 0.5):
        value = value.copy()
        place = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if rng.random() < 0.1:
            del value[place]
        elif isinstance(value, list) and rng.random() < 0.3:
            value[place] = value[place - 1]
        else:
            value[place] = changed(value[place], rng)
        return value
    number = rng.choice(NUMBERS)
    options = [rng.choice(JUNK), numbers_changed(value, lambda old: old * number)]
    options.append(numbers_changed(value, lambda old: old + number))
    options += [value[::-1], value[:2], value + value[-1:]] if isinstance(value, list) else [number]
    return rng.choice(options)


def damaged(kind, seed):
    rng, samples = random.Random(seed), documents(kind)
    document = rng.choice(samples)
    for _ in range(rng.choice([1, 1, 2, 3])):
        if isinstance(document, dict) and rng.random() < 0.25:  # features meet that no fixture combines
            document = document | dict([rng.choice(list(rng.choice(samples).items()))])
        elif kind.startswith("skeleton") and isinstance(document, dict) and rng.random() < 0.5:
            document = document | {"skeleton": changed(document.get("skeleton"), rng)}
        elif kind.startswith("flight") and isinstance(document, dict) and rng.random() < 0.6:
            key = rng.choice(["skeleton", "medium"])
            document = document | {key: changed(document.get(key), rng)}
        else:
            document = changed(document, rng)
    data = json.dumps(document).encode()
    if rng.random() < 0.05:
        at = rng.randrange(len(data))
        data = data[:at] + rng.randbytes(rng.randrange(2)) + data[at + rng.choice([1, 9, len(data)]) :]
    return data


def use_motion(motion, folder):
    undula.save_motion(motion, folder / "again.json")
    try:
        undula.load_motion(folder / "again.json")
    except undula.InputError as error:
        raise AssertionError("a motion that was saved must load") from error
    assert not motion.cost_per_distance < 0
    with contextlib.suppress(undula.InputError):
        assert np.isfinite(motion.resample(5)).all() or motion.status == "failed"
        undula.save_motion(motion, folder / ("poses.csv" if motion.skeleton else "poses.wcon"), frames=3)
        motion.repeat(2)


def try_file(kind, seed, folder, solves=True):
    """Whether the file was accepted. Any fault but a refusal is raised, and so is any warning."""
    path = folder / "damaged.json"
    path.write_bytes(damaged(kind, seed))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            if kind.endswith("motions"):
                use_motion(undula.load_motion(path), folder)
            elif (problem := undula.load_problem(path)) and solves:
                use_motion(undula.solve(problem, effort=0.1, threads=1, time_limit=0.03), folder)
            elif problem.skeleton or problem.medium:
                refusal(problem)
        except undula.InputError as error:
            assert len(str(error).splitlines()) == 1
            assert len(str(error).encode()) < 500
            return False
    return True


def give_up(*_):
    raise TimeoutError("no answer in 2 s of processor time")


if __name__ == "__main__":
    signal.signal(signal.SIGPROF, give_up)
    with tempfile.TemporaryDirectory() as scratch:
        for kind in sys.argv[3:] or KINDS:
            for seed in range(int(sys.argv[1]), int(sys.argv[2])):
                signal.setitimer(signal.ITIMER_PROF, 2)
                try:
                    try_file(kind, seed, Path(scratch))
                except Exception as error:
                    ours = [each for each in traceback.extract_tb(error.__traceback__) if "undula" in each.filename]
                    places = " ".join(f"{Path(each.filename).name}:{each.lineno}" for each in ours[-4:])
                    print(kind, seed, places, repr(error)[:120], error.__cause__ or "", flush=True)
        print("done")
