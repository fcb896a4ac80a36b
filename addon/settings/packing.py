# SPDX-License-Identifier: GPL-3.0-or-later
"""Keep a motion in the .blend as text, so that it can be retimed and gone on from after the file is reopened."""

import base64
import dataclasses
import json
import zlib
from dataclasses import dataclass, field
from typing import Any

import undula

from ..errors import SceneError

UNREADABLE = "The saved motion cannot be read. Solve again"


@dataclass(frozen=True)
class Record:
    """How a solution was baked. The settings may have changed since."""

    first: int
    last: int  # the frame of its last pose
    settings: dict[str, Any]  # by path: those that a take brings back
    phase: float = 0.0  # which the solution is stored without
    passes: list[tuple[str, int]] = field(default_factory=list)  # the key poses' names, and their frames
    arrivals: list[tuple[list[float], int]] = field(default_factory=list)  # the marks' points, and their frames
    # A solution that begins with kept frames has a step for each frame. Retime needs the motion that was solved.
    solved: str = ""
    join: int | None = None  # the frame that this was solved from, if not the first
    uid: str = ""  # by which a take is known to be the bake
    momentum: float = 0.0  # that a skeleton coasts by, if its solution is stored without that
    gave_way: bool = False  # whether it was solved among the other creatures

    def packed(self) -> str:
        return json.dumps(vars(self))


def pack(motion: undula.Motion, model: undula.Model) -> str:
    """Return the motion's file and the thickness that it was solved for, compressed."""
    text = undula.motion_to_json(dataclasses.replace(motion, alternatives=()))
    document = {"motion": text, "thickness": model.thickness}
    return base64.b64encode(zlib.compress(json.dumps(document).encode(), 1)).decode()


def unpack(text: str) -> tuple[undula.Motion, undula.Model]:
    """Return the motion, and a model that has only its thickness."""
    try:
        document = json.loads(zlib.decompress(base64.b64decode(text)))
        return undula.motion_from_json(document["motion"]), undula.Model(thickness=document["thickness"])
    except (ValueError, KeyError, TypeError, zlib.error) as error:
        raise SceneError(UNREADABLE) from error


def unpack_record(text: str) -> Record:
    try:
        return Record(**json.loads(text))
    except (ValueError, TypeError) as error:
        raise SceneError(UNREADABLE) from error
