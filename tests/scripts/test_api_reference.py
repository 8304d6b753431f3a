import ipmodels
from scripts.api_reference import PAGE, page


def test_the_reference_is_in_step_with_the_exports():
    text = PAGE.read_text("utf-8")
    assert text == page(), "run python -m scripts.api_reference"
    assert [name for name in ipmodels.__all__ if f"`{name}(" not in text and f"| `{name}` |" not in text] == []
