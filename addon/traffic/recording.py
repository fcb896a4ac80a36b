# SPDX-License-Identifier: GPL-3.0-or-later
"""The surfaces of objects in each frame, as Blender evaluates them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import undula
from undula.animation.sweeps import MOST_POINTS, Sweep

from ..blender import stage
from ..blender.surfaces import triangles_of
from ..errors import SceneError


class Part(NamedTuple):
    """One mesh of an object, or of what that instances. It is valid only until the next is asked for."""

    owner: Any
    key: tuple[int, ...]  # the same in each frame
    mesh: Any
    matrix: NDArray[np.float64]

    def vertices(self) -> NDArray[np.float32]:
        values = np.empty((len(self.mesh.vertices), 3), np.float32)
        self.mesh.attributes["position"].data.foreach_get("vector", values.ravel())
        return values

    def placed(self) -> NDArray[np.float64]:
        return self.vertices() @ self.matrix[:3, :3].T + self.matrix[:3, 3]


@contextmanager
def playing(objects: Sequence[Any], scene: Any, frames: Iterable[float]) -> Iterator[Iterator[Iterator[Part]]]:
    """Lend, for each frame in turn, the meshes that these objects show."""

    def parts(graph: Any) -> Iterator[Part]:
        for instance in graph.object_instances:
            owner = owners.get((instance.parent if instance.is_instance else instance.object).original)
            if owner and instance.object.type == "MESH" and instance.show_self and instance.object.data.polygons:
                key = owner.session_uid, *instance.persistent_id
                yield Part(owner, key, instance.object.data, np.array(instance.matrix_world, np.float64))

    with stage.watching(objects, scene, frames) as (owners, graphs):
        yield map(parts, graphs)


def surfaces(objects: Sequence[Any], scene: Any, frames: Sequence[int]) -> list[undula.Mesh | undula.Moving]:
    """Return each surface, named after its object. One that is still in these frames is a mesh."""
    sweeps: dict[tuple[int, ...], tuple[Any, Sweep]] = {}
    with playing(objects, scene, frames) as played:
        for row, parts in enumerate(played):
            for part in parts:
                vertices = part.vertices()
                if not row:
                    sweeps[part.key] = part.owner, Sweep(triangles_of(part.mesh))
                if part.key not in sweeps or not sweeps[part.key][1].add(vertices, part.matrix):
                    raise remade(part.owner, frames[row])
                check_finite(part.owner, frames[row], vertices, part.matrix)
            for owner, sweep in sweeps.values():
                if len(sweep) <= row:
                    raise remade(owner, frames[row])
                if sweep.deforms and len(frames) * sweep.size > MOST_POINTS:
                    cause = f"deforms, and has too many vertices to follow for {len(frames)} frames: {sweep.size:,}"
                    raise SceneError(f"{cause}. Use a stand-in with at most {MOST_POINTS // len(frames):,}", owner)
    found = []
    for owner, sweep in sweeps.values():
        try:
            found.append(sweep.obstacle(owner.name))
        except undula.InputError as error:
            raise SceneError(error.cause, owner) from None
    return found


def remade(obj: Any, frame: float) -> SceneError:
    cause = f"gains or loses vertices in frame {frame}, so it cannot be followed. Use a stand-in that keeps them"
    return SceneError(cause, obj)


def check_finite(obj: Any, frame: float, *arrays: NDArray[Any]) -> None:
    if not all(np.isfinite(each).all() for each in arrays):
        raise SceneError(f"has a transform or a vertex that is not a number in frame {frame}", obj)
