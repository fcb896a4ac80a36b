"""Trees of rigid bones, their poses, and how their joints place them."""

from .bones import Bone
from .pose import Pose
from .tree import Skeleton

__all__ = ["Bone", "Pose", "Skeleton"]
