import re
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))


@pytest.fixture(scope="session")
def reported():
    """Passes a result through, once its script has described it and laid out its figure."""

    def check(script, result):
        assert not re.search(r"\b(nan|inf)\b", " ".join(script.describe(result)))
        assert any(axes.has_data() for axes in script.draw(result).axes)
        return result

    return check
