import numpy as np
import pytest

from smokelens_dashboard.widgets.markup import tag


@pytest.mark.parametrize("no", [False, None, np.isfinite(np.nan)])
def test_a_false_condition_leaves_its_part_out(no):
    assert tag("span", "smoldering", no, 0, hidden=no) == "<span>smoldering0</span>"
