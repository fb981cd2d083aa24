import re

import pytest
from messages import PACKAGES, catalogue, extract


@pytest.mark.parametrize("package", PACKAGES, ids=lambda path: path.name)
def test_every_message_has_its_french_with_the_same_placeholders(package):
    french = {entry.id: entry.string for entry in catalogue(package) if entry.id}
    assert french.keys() == set(extract(package)), "run tools/messages.py"
    for english, text in french.items():
        assert text, english
        assert set(re.findall(r"\{[^{}]*\}", str(english))) == set(re.findall(r"\{[^{}]*\}", str(text)))
