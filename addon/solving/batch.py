# SPDX-License-Identifier: GPL-3.0-or-later
"""Solve creatures in turn while the window stays alive. Each is baked before the next is read, and so sees it."""

import uuid
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import bpy

from .. import settings
from ..errors import NotSolvedError, SceneError
from ..traffic.meetings import Traffic
from .pipeline import GiveWay, Pipeline, SchoolGivesWay, Solve, begin
from .worker import Job

Fault = SceneError | NotSolvedError


class Batch:
    """Holds nothing of Blender's between calls, since a deletion, an undo or another file would free it.

    To keep creatures `apart`, one whose bake meets an earlier one is solved a second time, among those.
    """

    def __init__(
        self, creatures: Sequence[settings.Creature], kind: type[Pipeline] = Solve, *, apart: bool = False
    ) -> None:
        scene: Any = creatures[0].id_data
        self._scene, self._kind = scene.session_uid, kind
        for creature in creatures:
            creature.ticket = uuid.uuid4().hex  # names and places in the list can change meanwhile
        # A school flees its predators, so it needs their new bakes.
        self._turns = [(each.ticket, each.name) for each in sorted(creatures, key=lambda each: each.school.enabled)]
        self._traffic = Traffic(creatures) if apart and len(creatures) > 1 else None
        self._turn, self._is_second = 0, False
        self._solve: tuple[Pipeline, Job] | None = None
        self._shown = 0.0
        self.baked: list[str] = []
        self.faults: list[tuple[str, Fault]] = []
        self.is_cancelled = False
        self.is_stale = False  # whether an undo or another file has replaced the scene
        self._begin()

    @property
    def is_over(self) -> bool:
        return self._solve is None

    @property
    def progress(self) -> float:
        done = (self._turn + (self._solve[0].progress(self._solve[1]) if self._solve else 0)) / len(self._turns)
        self._shown = max(self._shown, done)  # a second solve begins at 0
        return self._shown

    @property
    def label(self) -> str:
        who = self._turns[0][1] if len(self._turns) == 1 else f"{len(self._turns)} creatures"
        return f"Solving {who}: {self.progress:.0%}"

    def is_done(self) -> bool:
        """Whether `step` would not have to wait. Each solve is a job, so one that kills the child spares the others."""
        return self._solve is None or self._solve[1].is_done()

    def prepare(self) -> bool:
        """Once it `is_done`, work a little towards the bake. Return whether `step` is due."""
        with suppress(SceneError, NotSolvedError):  # which `step` then meets too
            if self._solve:
                (pipeline, job), creature = self._solve, self._find(self._turns[self._turn][0])
                return pipeline.prepare(creature, pipeline.result(creature, job))
        return True

    def cancel(self) -> None:
        self.is_cancelled = True
        if self._solve:
            self._solve[1].kill()

    def forget_objects(self) -> None:
        """Keep only the words of the faults so far, since their objects may be gone by the end."""
        self.faults = [(name, SceneError(str(error))) for name, error in self.faults]

    def step(self) -> None:
        """Wait for the present solve, bake it, and begin the next."""
        if self._solve is None:
            return
        (pipeline, job), (ticket, name), self._solve = self._solve, self._turns[self._turn], None
        is_first, self._is_second = not self._is_second, False
        try:
            creature = self._find(ticket)
            pipeline.bake(creature, pipeline.result(creature, job))
            self.baked += [creature.name] * is_first
        except (SceneError, NotSolvedError) as error:
            self.faults += [(name, error)] * is_first  # after a second solve, the first bake stands
            is_first = False
        if self._traffic and not self.is_cancelled:
            with suppress(SceneError):
                self._traffic.see(creature := self._find(ticket))
                if is_first and isinstance(pipeline, Solve) and self._may_give_way(creature):
                    self._start(GiveWay(creature, self._traffic))
                    self._is_second = True
                    return
        self._turn += 1
        self._begin()

    def bake(self) -> tuple[list[str], list[tuple[str, Fault]]]:
        """Wait for all. Return the names of those that were baked, and of the others with their faults."""
        while not self.is_over:
            self.step()
        return self.baked, self.faults

    def _may_give_way(self, creature: settings.Creature) -> bool:
        return bool(self._traffic and not settings.is_in_air(creature) and self._traffic.is_in_the_way(creature))

    def _start(self, pipeline: Pipeline) -> None:
        self._solve = pipeline, Job(pipeline.call)

    def _begin(self) -> None:
        """Start on the next creature that can be read. After the last, look for contacts."""
        while self._turn < len(self._turns) and not self.is_cancelled:
            ticket, name = self._turns[self._turn]
            try:
                if (creature := self._find(ticket)).school.enabled and self._traffic:
                    return self._start(SchoolGivesWay(creature, self._traffic))
                return self._start(begin(self._kind, creature))
            except SceneError as error:
                self.faults.append((name, error))
            with suppress(SceneError):  # its last bake is in the way all the same
                if self._traffic:
                    self._traffic.see(self._find(ticket))
            self._turn += 1
        for scene in self._scenes() if self.baked and not self.is_cancelled else ():
            if self._traffic:
                self._traffic.warn_of_contacts(scene)

    def _scenes(self) -> list[Any]:
        return [scene for scene in bpy.data.scenes if scene.session_uid == self._scene]

    def _find(self, ticket: str) -> settings.Creature:
        for creature in (creature for scene in self._scenes() for creature in settings.of(scene).creatures):
            if creature.ticket == ticket:
                return creature
        raise SceneError("The creature was removed while it was being solved")
