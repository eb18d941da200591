"""Every key of the schema has a test that changes it while sound plays."""

import re

from keys.test_sound import CHANGES
from support.paths import ROOT
from support.schema import changeable_keys


def marked_keys():
    """Read from the text, so that the answer does not depend on which tests were selected."""
    text = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    marks = re.findall(r"^@pytest\.mark\.changes\((.*?)\)", text, re.M | re.S)
    return set(re.findall(r'"(.*?)"', "".join(marks)))


def test_every_key_is_changed_by_a_test():
    keys, tested = changeable_keys(), CHANGES.keys() | marked_keys()
    advice = "add a row to tests/keys/test_sound.py, or mark a test with changes(KEY)"
    assert keys - tested == set(), advice
    assert tested - keys == set(), "these are not in the schema"
