import re

import pytest

import auction
from auction.settings.declared import RunSettings, VcgSettings


@pytest.mark.parametrize(
    ("function", "settings"), [(auction.run, RunSettings), (auction.vcg, VcgSettings)]
)
def test_the_docstring_names_every_setting(function, settings):
    entries = re.findall(r"^ +(\w+): ", function.__doc__, re.MULTILINE)
    mentions = re.findall(r"`(\w+)`", function.__doc__)
    assert settings.__annotations__.keys() - {*entries, *mentions} == set()
