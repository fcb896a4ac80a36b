"""A generated ray: one descent beside other solvers, how an iteration grows with the steps, and whole solves."""

from collections.abc import Callable
from functools import partial

from . import iteration, ray
from .peers import section
from .presets import long_trips


def run(only: list[str]) -> str:
    parts: dict[str, Callable[[], str]] = {
        "peers": lambda: section.run(ray.races()),
        "growth": lambda: iteration.in_steps({"Ray": partial(ray.reach, ray.skeleton())}),
        "solves": lambda: long_trips.tabled(
            {"Gait at its best stride": (ray.gait, [1]), "Path": (ray.path, [10, 100])}
        ),
    }
    return "\n\n".join(part() for name, part in parts.items() if any(word in name for word in only))
