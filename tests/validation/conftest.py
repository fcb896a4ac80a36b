import re
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))


@pytest.fixture(scope="session")
def reported():
    """Passes a result through, once its script has described it, laid out its figure and given these verdicts."""

    def check(script, result, verdicts=None):
        claims, text = script.judge(result), " ".join(script.describe(result))
        assert not re.search(r"\b(nan|inf)\b", " ".join([text, *map(str, claims)]))
        assert "**" not in text  # bold is for a claim that fails
        assert verdicts is None or [bool(claim.holds) for claim in claims] == verdicts
        assert any(axes.has_data() for axes in script.draw(result).axes)
        return result

    return check
