"""The linter of the folders' order, on the project and on trees that break it."""

import subprocess
import sys

import pytest

from support.paths import ROOT


def complaints(root):
    result = subprocess.run(
        [sys.executable, ROOT / ".ci/layers.py", root], capture_output=True, text=True
    )
    assert (result.returncode != 0) == bool(result.stderr)
    return result.stderr


def test_the_project_keeps_its_order():
    assert complaints(ROOT) == ""


@pytest.mark.parametrize("includes, complaint", [
    ({"dsp/hrtf/a.c": "dsp/voice/b.h"}, "may not include dsp/voice/b.h"),
    ({"protocol/a.c": "dsp/util/maths.h"}, "may not include dsp/util/maths.h"),
    ({"clients/cli/a.c": "daemon/b.h"}, "may not include daemon/b.h"),
    ({"dsp/util/a.c": "cJSON.h"}, "may not include cJSON.h"),
    ({"dsp/other/a.c": "math.h"}, "no place in the order"),
    ({"daemon/x/a/a.h": "daemon/x/b/deep/b.h", "daemon/x/b/deep/b.h": "daemon/x/loose.h",
      "daemon/x/loose.h": "daemon/x/a/a.h"}, "daemon/x/ has a cycle"),
])
def test_a_breach_is_named(tmp_path, includes, complaint):
    for name, header in includes.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f'#include "{header}"\n')
    assert complaint in complaints(tmp_path)
