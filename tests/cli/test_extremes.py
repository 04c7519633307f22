import pytest

from tests import extremes


@pytest.mark.parametrize("subject", extremes.subjects())
def test_any_arguments_give_a_result_or_a_clear_refusal(subject, tmp_path):
    outcomes = list(extremes.outcomes(subject, tmp_path, enough=3))
    assert [f"{outcome.text}: {outcome.fault}" for outcome in outcomes if outcome.fault] == []
    assert not outcomes[0].is_refused
