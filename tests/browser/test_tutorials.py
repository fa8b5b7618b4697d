import re

from docs.make_pictures import DOCS, make_pictures


def test_the_tutorials_can_be_followed_and_the_script_makes_every_picture(browser, tmp_path):
    make_pictures(browser, tmp_path)
    texts = " ".join(page.read_text(encoding="utf-8") for page in (DOCS.parent / "README.md", *DOCS.glob("*.md")))
    assert {path.name for path in tmp_path.iterdir()} == set(re.findall(r"pictures/([\w.-]+)\)", texts))
