"""Which joints matter in water, or in the air. The other bones are fixed to their parents."""

import numpy as np

from ..geometry.arrays import Bools, Floats, Ints
from .body_plan import BodyPlan
from .inputs import Role
from .land import Build
from .masses import Masses
from .skin import Skin

MOST_JOINTS = 14  # unless the caller asks for more
MOST_IN_AIR = 19
LEAST_LOSS_IN_AIR = 1e-5
LEAST_SHARE = 0.012  # of the skin, that a joint must move
LEAST_LOSS = 5e-5  # see `_thinned`
SKULL = 3.8  # mean radii
SKULLS = (0.06, 0.33)  # the shortest and the longest head with its neck, in lengths
EARS = 0.2  # in lengths from the nose: what hangs on a bone so far forward is no limb
GIRDLE = 0.055  # in lengths: how near to the mirror plane a collarbone begins
SMALL_FINS = 0.4  # of the skin that the spine moves: fins with less than this only steer


def choose(skin: Skin, plan: BodyPlan, roles: dict[int, Role]) -> tuple[Bools, Bools]:
    """For each bone whether its joint moves, and whether it only steers. The root has no joint."""
    twins = [plan.twin(bone) for bone in range(len(skin.parents))]
    is_idle = _in_head(skin, plan) | girdles(skin, plan) | _links(skin, plan) | _off_spine(skin, plan) | _tethered(skin)
    candidates = (skin.branch_shares + skin.branch_shares[twins] >= 2 * LEAST_SHARE) & ~is_idle & ~is_idle[twins]
    candidates, forced = _overruled(candidates, roles)
    steers, loads = np.zeros_like(candidates), np.c_[skin.moments, skin.shares]
    moves = _thinned(skin, plan, loads, candidates, forced, MOST_JOINTS, LEAST_LOSS)
    if _swims_with_spine(skin, plan, moves):
        steers = candidates & ~plan.is_middle
        is_outer = steers[carriers(skin.parents, steers)[skin.parents]]  # one joint is enough for a rudder
        moves = _thinned(skin, plan, loads, candidates & (forced | ~is_outer), forced, MOST_JOINTS, LEAST_LOSS)
    for bone, role in roles.items():
        steers[bone] = role == "steers"
    moves = _evened(skin, loads, moves, candidates & plan.is_middle & ~forced)
    return moves, steers & moves


def choose_in_air(skin: Skin, plan: BodyPlan, build: Build, masses: Masses, roles: dict[int, Role]) -> Bools:
    """For each bone whether its joint moves. Here mass decides, where in water the skin's area does."""
    twins = [plan.twin(bone) for bone in range(len(skin.parents))]
    is_idle = build.in_head | girdles(skin, plan) | _tethered(skin)
    is_idle |= (_links(skin, plan) & ~build.has_limbs) | (_off_spine(skin, plan) & ~build.in_tail)
    candidates, forced = _overruled(~is_idle & ~is_idle[twins], roles)
    loads = masses.shares[:, None] * np.c_[masses.centres, np.ones(len(twins))]
    moves = _thinned(skin, plan, loads, candidates, forced, MOST_IN_AIR, LEAST_LOSS_IN_AIR)
    return _evened(skin, loads, moves, candidates & plan.is_middle & ~forced)


def _overruled(candidates: Bools, roles: dict[int, Role]) -> tuple[Bools, Bools]:
    """The joints that may move, and those that must."""
    candidates, forced = candidates.copy(), np.zeros_like(candidates)
    for bone, role in roles.items():
        candidates[bone] = forced[bone] = bool(role)
    candidates[0] = False
    return candidates, forced


def carriers(parents: Ints, moves: Bools) -> Ints:
    """For each bone the nearest that moves, of itself and those above it, or else the root."""
    result = np.arange(len(parents))
    for bone in np.flatnonzero(~moves):
        result[bone] = result[parents[bone]]
    return result


def _in_head(skin: Skin, plan: BodyPlan) -> Bools:
    """The neck, the jaw and all else in the middle near the nose, and the ears and eyes that hang on the skull."""
    radius = skin.area / (2 * np.pi * plan.length**2)
    depths = plan.depth(skin.heads)
    result = plan.is_middle & (depths < np.clip(SKULL * radius, *SKULLS))
    is_skull = result & (np.maximum(depths, plan.depth(skin.branch_centres)) < EARS) & (skin.branch_shares < 0.5)
    for bone in range(1, len(result)):
        is_skull[bone] |= is_skull[skin.parents[bone]]
    return result | is_skull


def girdles(skin: Skin, plan: BodyPlan) -> Bools:
    """Bones that lead from the spine to a limb. They lie inside the trunk, and would drag its skin along."""
    offsets, result = np.abs(plan.offset(skin.heads)), np.zeros(len(skin.parents), bool)
    for bone in np.flatnonzero(~plan.is_middle & plan.is_middle[skin.parents] & (offsets < GIRDLE)):
        result[bone] = any(
            offsets[bone] < 0.4 * offsets[child]
            and skin.branch_shares[child] > 0.1 * skin.branch_shares[bone]
            and np.linalg.norm(skin.heads[child] - skin.heads[bone]) < 3 * GIRDLE * plan.length
            for child in skin.children[bone]
        )
    return result


def _links(skin: Skin, plan: BodyPlan) -> Bools:
    """Bones with no skin, such as a spine under a shell. A limb's bone whose skin is on twist bones is not one."""
    branches = np.bincount(skin.parents[1:], skin.branch_shares[1:] > 0, len(skin.parents))
    result: Bools = (skin.shares < 0.01 * skin.branch_shares) & (plan.is_middle | (branches < 2))
    return result


def _off_spine(skin: Skin, plan: BodyPlan) -> Bools:
    """Small branches above and below the spine, such as a dorsal fin or a belly."""
    arms = skin.branch_centres - skin.heads
    has_siblings = np.bincount(skin.parents, plan.is_middle)[skin.parents] > 1
    result: Bools = plan.is_middle & has_siblings & (np.abs(arms @ plan.back) > np.abs(arms @ plan.forward))
    result &= skin.branch_shares < 0.1
    for bone in range(1, len(result)):
        result[bone] |= result[skin.parents[bone]]
    return result


def _tethered(skin: Skin) -> Bools:
    """Limbs whose last piece of skin is on a bone of the root, as on an IK target. Moving either would tear it."""
    limbs, result = np.arange(len(skin.parents)), np.zeros(len(skin.parents), bool)
    for bone in np.flatnonzero(skin.parents):
        limbs[bone] = limbs[skin.parents[bone]]
    for target in skin.children[0]:
        if not 0 < skin.branch_shares[target] < 0.4:
            continue
        seams = skin.weights @ skin.weights[limbs == target].sum(axis=0) * (limbs != target)
        chain = [int(seams.argmax())]
        while skin.parents[chain[-1]]:
            chain.append(int(skin.parents[chain[-1]]))
        if seams[chain[0]] > 0.7 * seams.sum() and skin.shares[chain[1:]].sum() > LEAST_SHARE:
            result[chain] = True
            result |= limbs == target
    return result


def _swims_with_spine(skin: Skin, plan: BodyPlan, moves: Bools) -> bool:
    moved = np.bincount(carriers(skin.parents, moves), skin.shares, len(moves)) * moves
    is_rear = plan.depth(skin.heads) > plan.depth(plan.centre) - 0.15
    return bool(moved[~plan.is_middle].sum() < SMALL_FINS * moved[plan.is_middle & is_rear].sum())


def _thinned(
    skin: Skin, plan: BodyPlan, loads: Floats, candidates: Bools, forced: Bools, most: int, least_loss: float
) -> Bools:
    """Fix the joints that lose least, one pair at a time.

    The loss is Ward's: the reduced share of the two parts that a joint joins, times the square of their distance.
    It is 0 beside a bone with no skin, small for fingers, and leaves a long spine in parts of like size.
    """
    moves, twins = candidates.copy(), np.array([plan.twin(bone) for bone in range(len(candidates))])
    while len(optional := np.flatnonzero(moves & ~forced)[::-1]):  # of equals the outermost goes first
        owners = carriers(skin.parents, moves)
        shares, centres = _parts(loads, owners)
        above = owners[skin.parents]
        reduced = shares * shares[above] / np.maximum(shares + shares[above], 1e-300)
        losses = reduced * (((centres - centres[above]) / plan.length) ** 2).sum(axis=1)
        losses = np.where(moves[twins], (losses + losses[twins]) / 2, losses)
        bone = optional[losses[optional].argmin()]
        if losses[bone] > least_loss and moves.sum() <= most:
            break
        moves[bone] = False
        moves[twins[bone]] &= forced[twins[bone]]
    return moves


def _evened(skin: Skin, loads: Floats, moves: Bools, places: Bools) -> Bools:
    """Slide joints along a spine, among the `places`, for as long as that makes its parts more compact."""

    def parting(moves: Bools) -> float:
        shares, centres = _parts(loads, carriers(skin.parents, moves))
        return float(shares @ ((centres - skin.branch_centres[0]) ** 2).sum(axis=1))

    links = [(bone, skin.parents[bone]) for bone in np.flatnonzero(places & places[skin.parents])]
    best, before = parting(moves), -np.inf
    while best > before:
        before = best
        for a, b in links:
            if moves[a] != moves[b]:
                tried = moves.copy()
                tried[[a, b]] = moves[[b, a]]
                if (value := parting(tried)) > best * (1 + 1e-9):
                    moves, best = tried, value
    return moves


def _parts(loads: Floats, owners: Ints) -> tuple[Floats, Floats]:
    """The share and the centre of what each bone carries. A bone's load is its share, times (its centre, 1)."""
    sums = np.stack([np.bincount(owners, column, len(owners)) for column in loads.T], axis=1).astype(float)
    return sums[:, 3], sums[:, :3] / np.maximum(sums[:, 3:], 1e-300)
