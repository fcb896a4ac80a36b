# SPDX-License-Identifier: GPL-3.0-or-later
"""Which of a sheet's frames need keys."""

import numpy as np

from undula.animation.bones import channels, key_reduction, transforms

from ..armature import shot
from ..armature.skeleton import Floats
from ..blender.wiring import Wiring
from .bodies import Body


def needed(
    body: Body,
    wanted: dict[str, Floats],
    bases: dict[str, Floats],
    keyed: dict[str, Floats],
    rates: dict[str, Floats],
    tolerance: float,
) -> list[int]:
    """Return the rows that keep both ends of each segment within the tolerance, as each of its bones moves it."""
    pose, wiring = body.obj.pose.bones, Wiring(body.obj)
    above = {name: wiring.carriers(pose[name].parent.name) if pose[name].parent else [] for name in bases}
    above = {name: [*(up.name for up in pose[name].parent_recursive[:1]), *line] for name, line in above.items()}
    order = sorted(bases, key=lambda name: len(above[name]))
    parents = {name: next((up for up in above[name] if up in order[:at]), "") for at, name in enumerate(order)}
    # What lies between a bone's channels and its driven parent, or the world.
    links = {name: wanted[name] @ transforms.inverse(bases[name]) for name in order}
    links |= {name: transforms.inverse(wanted[parent]) @ links[name] for name, parent in parents.items() if parent}
    ends = {name: each for name, each in body.ends().items() if name in bases}
    # A bone that plays the user's cycle is measured against its parent.
    laid, size = [name for name in body.cycled if name not in bases], transforms.size(body.samples.world[0])
    ends |= {name: transforms.corners(pose[name].length) for name in laid}
    links |= {name: np.diag([size, size, size, 1]) for name in laid}
    parents |= dict.fromkeys(laid, "")
    cuts = np.cumsum([values.shape[1] for values in keyed.values()])[:-1]

    def place(table: Floats) -> Floats:
        values, world = dict(zip(keyed, np.split(table, cuts, axis=1), strict=True)), {"": np.eye(4)}
        for name in (*order, *laid):
            location, rotation, scale = (values[path] for path in shot.channel_paths(pose[name]))
            basis = channels.join((location, rotation, scale), pose[name].rotation_mode)
            world[name] = world[parents[name]] @ links[name] @ basis
        return np.concatenate([transforms.apply(world[name][:, None], ends[name]) for name in ends], axis=1)

    return key_reduction.needed(np.hstack(list(keyed.values())), np.hstack(list(rates.values())), place, tolerance)
