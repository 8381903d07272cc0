import re

import pytest

from rmc_kinematics.formats.notation.markup import REPLACEMENTS


@pytest.mark.parametrize("rule", REPLACEMENTS, ids=lambda rule: rule.name)
def test_each_replacement_does_what_its_example_shows(rule):
    assert re.sub(rule.pattern, rule.replacement, rule.example, flags=re.IGNORECASE) == rule.result
