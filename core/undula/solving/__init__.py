"""The library's verbs. Each imports the engine when called, which keeps `import undula` light."""

from .lifts import lift, string_gaits
from .many import solve_many
from .single import SOLVERS, Flag, draft, processors, refusal, solve, stride_of

__all__ = [
    "SOLVERS",
    "Flag",
    "draft",
    "lift",
    "processors",
    "refusal",
    "solve",
    "solve_many",
    "stride_of",
    "string_gaits",
]
