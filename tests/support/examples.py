"""The shipped example sites, as text for a test to change."""
from tests.support.rhems import ROOT

EXAMPLES = ROOT / "config/examples"


def replaced(text, old, new):
    """Unlike str.replace(), this fails if there is nothing to replace, so a test cannot lose its point unseen."""
    assert old in text, f"'{old}' is not in the text"
    return text.replace(old, new)


def example_text(name):
    """The site file with the full path of its data, so that a copy works in any folder."""
    return replaced((EXAMPLES / name).read_text(), "synthetic.csv", str(EXAMPLES / "synthetic.csv"))
