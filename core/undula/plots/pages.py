"""What all figures share."""

import io

from matplotlib import colormaps
from matplotlib.figure import Figure

from ..errors import ignoring
from ..geometry.arrays import Floats

TIME = colormaps["viridis"]


class Page(Figure):
    """A figure that needs neither pyplot nor a window."""

    def picture(self, kind: str) -> bytes:
        """The bytes of a file of this kind, such as "png"."""
        file = io.BytesIO()
        with ignoring("Glyph .* missing"):  # a title may be in any script
            self.savefig(file, format=kind, dpi=130)
        return file.getvalue()

    def _repr_png_(self) -> bytes:
        """For notebooks."""
        return self.picture("png")


def direction(axis: Floats) -> str:
    if axis.max() > 1 - 1e-9:
        return "xyz"[axis.argmax()]
    return f"along ({', '.join(f'{value:g}' for value in axis.round(2) + 0.0)})"
