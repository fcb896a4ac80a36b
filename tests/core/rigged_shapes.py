"""Rigged skins whose drag, sides and proportions are known. Each is the arguments of `Skeleton.from_skin`."""

from typing import NamedTuple

import numpy as np


class Rigged(NamedTuple):
    bones: list
    vertices: np.ndarray
    triangles: np.ndarray
    weights: np.ndarray

    def moved(self, matrix, shift=0.0):
        bones = [
            (name, parent, matrix @ head + shift, matrix @ tail + shift) for name, parent, head, tail in self.bones
        ]
        return self._replace(bones=bones, vertices=self.vertices @ matrix.T + shift)

    def nameless(self):
        return self._replace(bones=[(f"b{index}", *bone[1:]) for index, bone in enumerate(self.bones)])

    def subdivided(self):
        """Each triangle as four of its own, with the weights interpolated."""
        mix = np.array([[2, 0, 0], [0, 2, 0], [0, 0, 2], [1, 1, 0], [0, 1, 1], [1, 0, 1]]) / 2
        vertices, weights = (np.concatenate(mix @ each[self.triangles]) for each in (self.vertices, self.weights))
        quarters = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]])
        triangles = (6 * np.arange(len(self.triangles))[:, None, None] + quarters).reshape(-1, 3)
        return Rigged(self.bones, vertices, triangles, weights)

    def with_limb(self, name, parent, start, end, count=1, widths=(0.02, 0.02), wide=(1, 0, 0)):
        """Add a tube with a chain of bones, which are called name.0 and so on."""
        index = None if parent is None else [bone[0] for bone in self.bones].index(parent)
        limb, first = tube(start, end, count, widths, wide), len(self.bones)
        bones = [
            (f"{name}.{number}", first + number - 1 if number else index, *bone[2:])
            for number, bone in enumerate(limb.bones)
        ]
        weights = np.block([
            [self.weights, np.zeros((len(self.vertices), count))],
            [np.zeros((len(limb.vertices), first)), limb.weights],
        ])  # fmt: skip
        triangles = np.r_[self.triangles, limb.triangles + len(self.vertices)]
        return Rigged(self.bones + bones, np.r_[self.vertices, limb.vertices], triangles, weights)

    def with_pair(self, name, parent, start, end, *more):
        """`parent` may have {} for the side."""
        for side, sign in (("a", [1, 1, 1]), ("b", [-1, 1, 1])):
            self = self.with_limb(
                name + side, parent.format(side), np.multiply(start, sign), np.multiply(end, sign), *more
            )
        return self


def triangles_of(rings, sides):
    a = np.arange(rings * sides).reshape(rings, sides)
    b = np.roll(a, -1, axis=1)
    return np.concatenate(
        [np.stack(each, -1).reshape(-1, 3) for each in ((a[:-1], b[:-1], b[1:]), (a[:-1], b[1:], a[1:]))]
    )


def tube(start, end, count, widths, wide=(1, 0, 0), sides=16):
    """Open at both ends, and elliptic. Each bone has its own rings, so that it holds exactly its own length."""
    start, end = np.array(start, float), np.array(end, float)
    along = (end - start) / np.linalg.norm(end - start)
    thin = np.cross(along, wide) / np.linalg.norm(np.cross(along, wide))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    ring = widths[0] * np.outer(np.cos(angles), np.cross(thin, along)) + widths[1] * np.outer(np.sin(angles), thin)
    joints = np.linspace(start, end, count + 1)
    vertices = (np.linspace(joints[:-1], joints[1:], 3, axis=1)[:, :, None] + ring).reshape(-1, 3)
    bones = [(f"spine.{i}", i - 1 if i else None, joints[i], joints[i + 1]) for i in range(count)]
    return Rigged(bones, vertices, triangles_of(3 * count, sides), np.repeat(np.eye(count), 3 * sides, axis=0))


def one_bone(vertices, triangles, head=(0, 0, 0)):
    bone = ("only", None, np.array(head, float), np.add(head, [0, 1, 0]))
    return Rigged([bone], np.array(vertices, float), np.array(triangles), np.ones((len(vertices), 1)))


def sphere(radius, rings=60):
    polar, around = np.meshgrid(
        np.linspace(0, np.pi, rings), np.linspace(0, 2 * np.pi, 2 * rings, endpoint=False), indexing="ij"
    )
    points = np.stack([np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)], axis=-1)
    return one_bone(radius * points.reshape(-1, 3), triangles_of(rings, 2 * rings))


def fish(fluke=False):
    """One unit long and facing -Y, with a jaw, a dorsal fin, and pectoral fins on collarbones."""
    body = tube((0, 0, 0), (0, 0.2, 0), 1, (0.07, 0.08)).with_limb(
        "trunk", "spine.0", (0, 0.2, 0), (0, 0.6, 0), 3, (0.07, 0.08)
    )
    body = body.with_limb("stalk", "trunk.2", (0, 0.6, 0), (0, 0.85, 0), 2, (0.025, 0.03))
    body = body.with_limb("fin", "stalk.1", (0, 0.85, 0), (0, 1, 0), 1, (0.1, 0.004) if fluke else (0.004, 0.1))
    body = body.with_limb("jaw", "spine.0", (0, 0.15, -0.09), (0, 0, -0.1), 1, (0.05, 0.01))
    body = body.with_limb("dorsal", "trunk.1", (0, 0.42, 0.08), (0, 0.44, 0.2), 2, (0.004, 0.04))
    body = body.with_pair("collar", "trunk.0", (0, 0.3, 0), (0.07, 0.3, -0.04))
    return body.with_pair("pectoral", "collar{}.0", (0.07, 0.3, -0.04), (0.2, 0.32, -0.08), 2, (0.03, 0.004), (0, 1, 0))


def turtle():
    """A rigid shell with a weightless spine under it, flippers with fingers, and a control that is a second root."""
    body = tube((0, 1, 0), (0, 0.25, 0), 1, (0.25, 0.12))
    links = [("link", 0, np.array([0, 0.9, 0]), np.zeros(3)), ("chest", 1, np.array([0, 0.4, 0]), np.zeros(3))]
    control = ("control", None, np.array([3.0, -5, 1]), np.array([3.0, -5, 2]))
    body = body._replace(bones=[*body.bones, *links, control], weights=np.pad(body.weights, ((0, 0), (0, 3))))
    body = body.with_limb("neck", "chest", (0, 0.25, 0), (0, 0, 0), 3, (0.05, 0.05))
    body = body.with_pair("flipper", "chest", (0.26, 0.35, -0.05), (0.65, 0.4, -0.08), 3, (0.07, 0.01), (0, 1, 0))
    for number, y in enumerate((0.36, 0.4, 0.44)):
        body = body.with_pair(
            f"finger{number}", "flipper{}.2", (0.65, y, -0.08), (0.7, y, -0.08), 3, (0.005, 0.005), (0, 1, 0)
        )
    return body
