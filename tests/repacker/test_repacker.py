"""The package as a whole: what it imports."""

from tests.support import ROOT


def test_the_repacker_never_imports_the_auction():
    sources = [path.read_text() for path in (ROOT / "repacker").rglob("*.py")]
    assert sources
    assert not [s for s in sources if "import auction" in s or "from auction" in s]
