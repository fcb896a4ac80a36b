# SPDX-License-Identifier: GPL-3.0-or-later
"""The trip's distance, speed and beats a second, a warning if the animal would not move so, and Fit Frames."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

import undula
from undula.animation import pace
from undula.animation.acting.glides import SHORTEST

from .. import settings
from ..baking import last_bake
from ..blender import fcurves, keyframes, layers, ledger
from ..blender.units import figure, fps_of, in_units, metres_of
from ..errors import SceneError
from ..reading import kept, problems, trips
from ..settings.creature import warn
from ..solving import pipeline
from ..ui.operators import CreatureOperator, allowed, why_disabled
from ..ui.widgets import paragraph

SPEED_SAMPLES = 256
SWIMMER = undula.presets.Tempo(0.2, 4, 3)  # any animal with fins, wings or flippers
LEFT = "Your polish and other keys on the body stay in their frames, so move them to suit the new timing."


class Pace(NamedTuple):
    trip: pace.Trip
    is_measured: bool
    moving: float  # frames
    fps: float
    usual: tuple[float, float] | None  # the fewest and the most beats a second of that animal, at that size

    @property
    def speed(self) -> float:
        return self.trip.distance * self.fps / self.moving

    @property
    def tempo(self) -> float:
        return self.trip.beats * self.fps / self.moving

    @property
    def is_absurd(self) -> bool:
        return bool(self.usual and not self.usual[0] <= self.tempo <= self.usual[1])


def read(creature: settings.Creature) -> Pace | None:
    """Return the mean pace of the frames in which the creature moves, if that can be told."""
    scene: Any = creature.id_data
    if creature.school.enabled and creature.school.volume:  # the route has no say
        return None
    trip, is_measured = trips.read(creature)
    if trip is None or not (moving := _moving_frames(kept.onward(creature))) > 0:
        return None
    tempo = SWIMMER if settings.is_whole(creature) else undula.presets.TEMPOS.get(creature.preset.lower())
    usual = tempo.at(trip.length * metres_of(scene)) if tempo and trip.beats else None
    return Pace(trip, is_measured, moving, fps_of(scene), usual)


def _pauses(creature: settings.Creature) -> list[pace.Span]:
    """Return the pauses, and the stops whose frame is known."""
    stops = [(mark.frame, mark.frame + mark.hold) for mark in creature.marks if _is_at_frame(mark)]
    return [*((pause.frame_start, pause.frame_end) for pause in creature.pauses), *stops]


def _is_at_frame(mark: Any) -> bool:
    return mark.use_frame or mark.target is None


def _moving_frames(creature: settings.Creature) -> float:
    first, last = creature.frame_start, creature.frame_end
    if creature.kind == "CHASE":
        return float(last - first)
    return (last - first - _still_frames(creature)) * _unhalted(creature)


def _still_frames(creature: settings.Creature) -> int:
    elsewhere = sum(mark.hold for mark in creature.marks if not _is_at_frame(mark))
    return int(elsewhere + pace.still_frames(_pauses(creature), creature.frame_start, creature.frame_end))


def _unhalted(creature: settings.Creature) -> float:
    """Return the share of the frames outside the pauses in which a keyed Speed is not 0."""
    frames = np.linspace(creature.frame_start, creature.frame_end, SPEED_SAMPLES)
    for begin, end in _pauses(creature):
        frames = frames[(frames < begin) | (frames > end)]
    speeds = keyframes.read(creature, "speed", frames)
    return sum(speed > 0 for speed in speeds) / len(speeds) if speeds else 1.0


def summary(scene: Any, found: Pace) -> str:
    distance, speed = in_units(scene, found.trip.distance), in_units(scene, found.speed)
    return f"{'' if found.is_measured else 'About '}{distance}, {speed}/s, {figure(found.tempo)} beats/s"


def warning(creature: settings.Creature, found: Pace) -> str | None:
    if not (found.usual and found.is_absurd):
        return None
    slowest, fastest = found.usual
    animal = "swimmer" if settings.is_whole(creature) else creature.preset.lower().replace("_", " ")
    fault = "Too fast" if found.tempo > fastest else "Too slow"
    advice = ". Retime the prey" if creature.kind == "CHASE" else ""
    return f"{fault}: this {animal} would make {figure(slowest)} to {figure(fastest)} beats a second{advice}"


def fitting_end(creature: settings.Creature, found: Pace | None) -> int:
    """Return the end frame that gives the animal its usual tempo. Raises SceneError."""
    if creature.kind == "CHASE":
        raise SceneError("A chase keeps its prey's timing")
    if settings.is_in_air(creature):
        raise SceneError("A flight has no beat to fit. Set the frame in which it lands")
    if found is None:
        raise SceneError("The trip's length is not known yet, or the pauses leave no time for it")
    if found.usual is None:
        raise SceneError("This preset has no usual tempo" if found.trip.beats else "The body does not beat")
    onward = kept.onward(creature)
    moving = found.fps * pace.usual_seconds(found.trip.beats, *found.usual) / _unhalted(onward)
    count = onward.frame_start - creature.frame_start + _still_frames(onward) + max(round(moving), 2)
    keyframes.check_size("A range that fits", count + 1)
    if creature.frame_start + count > settings.FRAME_LIMIT:
        raise SceneError("A range that fits would end after Blender's last frame")
    return int(creature.frame_start + count)


def _stretch(creature: settings.Creature, last: int) -> None:
    """End at `last`. Whatever is set at a frame keeps its place on the way, and pauses keep their length."""
    scene: Any = creature.id_data
    old, pauses = (kept.onward(creature).frame_start, creature.frame_end), _pauses(creature)
    framed = [(row, name) for row in (*creature.pauses, *creature.glides) for name in ("frame_start", "frame_end")]
    framed += [(row, "frame") for row in (*creature.key_poses, *creature.marks)]
    to = partial(pace.stretched, pauses=pauses, old=old, last=last)
    for row, name in framed:
        setattr(row, name, round(to(getattr(row, name))))
    for glide in (each for each in creature.glides if each.frame_end > old[0]):
        glide.frame_start = min(glide.frame_start, last - SHORTEST)
        glide.frame_end = max(glide.frame_end, glide.frame_start + SHORTEST)
    for name in ("speed", "look"):
        keyframes.move(creature, name, to)
    creature.frame_end = last
    creature.ease_in, creature.ease_out = (min(ease, last - old[0]) for ease in (creature.ease_in, creature.ease_out))
    if scene.frame_end == old[1] < last:  # or playback would stop short of the end
        scene.frame_end = last


def _has_own_keys(creature: settings.Creature, first: int, last: int) -> bool:
    """Whether the user has keyed the body after one frame and up to another, as polish or beside the bake."""
    block = last_bake.block_of(creature)
    if not (block and block.animation_data):
        return False
    book = ledger.playing(block)
    bags = [fcurves.by_path(fcurves.played_by(each)) for each in layers.above(block.animation_data)]
    bags.append({path: each for path, each in book.curves().items() if path not in book.written})
    curves = (fcurve for bag in bags for each in bag.values() for fcurve in each)
    return any(first < key.co.x <= last for fcurve in curves for key in fcurve.keyframe_points)


def _check_fit(creature: settings.Creature) -> None:
    problems.check(creature)
    fitting_end(creature, read(creature))


class UNDULA_OT_fit_frames(CreatureOperator):
    bl_idname = "undula.fit_frames"
    bl_label = "Fit Frames"
    bl_description = (
        "Move the end frame so that the animal beats at its usual tempo, and retime the bake. "
        "Stops, glides and the keys of Look and Speed keep their place on the way. "
        "Kept frames, polish and your other keys are not moved"
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return allowed(cls, why_disabled(context.scene, _check_fit))

    def act(self: Any, context: Any, creature: settings.Creature) -> None:
        found, first, last = read(creature), kept.onward(creature).frame_start, creature.frame_end
        _stretch(creature, fitting_end(creature, found))
        self.report({"INFO"}, f'"{creature.name}" now ends in frame {creature.frame_end}')
        if creature.school.enabled:  # which takes a solve, and that must be one that can be cancelled
            self.report({"WARNING"}, "Press Retime to spread the school over these frames")
        elif creature.is_property_set("solution") and not (found and found.is_measured):
            self.report({"WARNING"}, "The bake was not retimed, since the request has changed. Press Solve or Retime")
        elif found and found.is_measured:
            try:
                pipeline.retime(creature)
            except SceneError as error:  # the frames have changed, so there must be a step to undo
                self.report({"WARNING"}, f"The bake was not retimed. {error}")
        if creature.frame_end != last and _has_own_keys(creature, first, last):
            self.report({"WARNING"}, LEFT)
            warn(creature, [LEFT])


def draw(layout: Any, context: Any, creature: settings.Creature) -> None:
    found = None if why_disabled(context.scene) else read(creature)
    if found is None:
        return
    since = kept.last_frame(creature)
    paragraph(layout, context, summary(context.scene, found) + ("" if since is None else f", after frame {since}"))
    if context.scene.frame_end < creature.frame_end:
        paragraph(layout, context, f"Playback stops at the scene's End, {context.scene.frame_end}.", "INFO")
    if fault := warning(creature, found):
        box = layout.box()
        paragraph(box, context, fault, "ERROR")
        try:
            box.operator("undula.fit_frames", text=f"Fit Frames: End at {fitting_end(creature, found)}", icon="TIME")
        except SceneError:
            return


CLASSES = (UNDULA_OT_fit_frames,)
