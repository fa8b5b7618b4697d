import pytest

from tests.paper_results import CLOSE, PAPERS


@pytest.mark.parametrize("paper", PAPERS)
def test_a_result_is_within_5_percent_of_its_paper_or_has_a_reason(paper):
    for row in PAPERS[paper]():
        assert (abs(row.difference) > CLOSE) == bool(row.reason), row
        assert abs(row.difference) < 0.45, row
