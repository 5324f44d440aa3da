import re
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[3]


@pytest.mark.parametrize("page", ["README.md", "docs/from-python.md", "docs/python.md", "docs/studies.md"])
def test_the_examples_of_the_manual_run_and_their_assertions_hold(page, monkeypatch, request, tmp_path):
    if page == "docs/python.md":
        request.getfixturevalue("service")
    (tmp_path / "examples").symlink_to(PROJECT / "examples")
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"^```python\n(.*?)^```$", (PROJECT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
