# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve creatures while the window stays alive: read them now, solve one by one, and bake at the end."""

import uuid
from collections.abc import Sequence
from typing import Any

import bpy

from .. import settings
from ..errors import NotSolvedError, SceneError
from .pipeline import Pipeline, Solve, begin
from .worker import Job

Fault = SceneError | NotSolvedError


class Batch:
    """Holds nothing of Blender's between calls, since a deletion, an undo or another file would free it."""

    def __init__(self, creatures: Sequence[settings.Creature], kind: type[Pipeline] = Solve) -> None:
        scene: Any = creatures[0].id_data
        self._scene = scene.session_uid
        self._requests: list[tuple[str, str, Pipeline]] = []
        self.refused: list[tuple[str, Fault]] = []
        for creature in creatures:
            try:
                pipeline = begin(kind, creature)
            except SceneError as error:
                self.refused.append((creature.name, error))
            else:
                creature.ticket = uuid.uuid4().hex  # names and places in the list can change meanwhile
                self._requests.append((creature.ticket, creature.name, pipeline))
        self.is_cancelled = False
        self._jobs: list[Job] = []
        self.is_done()

    @property
    def is_empty(self) -> bool:
        return not self._requests

    @property
    def progress(self) -> float:
        return sum(job.progress for job in self._jobs) / len(self._requests)

    @property
    def label(self) -> str:
        who = self._requests[0][1] if len(self._requests) == 1 else f"{len(self._requests)} creatures"
        return f"Solving {who}: {self.progress:.0%}"

    def is_done(self) -> bool:
        """Start the next solve if it is due. Each is a job, so that one that kills the child spares the others."""
        while not self._jobs or self._jobs[-1].is_done():
            if self.is_cancelled or len(self._jobs) == len(self._requests):
                return True
            self._jobs.append(Job(self._requests[len(self._jobs)][2].call))
        return False

    def cancel(self) -> None:
        self.is_cancelled = True
        for job in self._jobs:
            job.kill()

    def bake(self) -> tuple[list[str], list[tuple[str, Fault]]]:
        """Wait for the solves. Return the names of those that were baked, and of the others with their faults."""
        while not self.is_done():
            self._jobs[-1].wait()
        baked, faults = [], []
        for (ticket, name, pipeline), job in zip(self._requests, self._jobs, strict=False):
            try:
                creature = self._find(ticket)
                pipeline.bake(creature, pipeline.result(creature, job))
                baked.append(creature.name)
            except (SceneError, NotSolvedError) as error:
                faults.append((name, error))
        return baked, faults

    def _find(self, ticket: str) -> settings.Creature:
        scenes = (scene for scene in bpy.data.scenes if scene.session_uid == self._scene)
        for creature in (creature for scene in scenes for creature in settings.of(scene).creatures):
            if creature.ticket == ticket:
                return creature
        raise SceneError("The creature was removed while it was being solved")
