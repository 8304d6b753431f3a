"""Numbers as people write them in cells."""

import re
from decimal import Decimal

from combinatorial.errors import quoted


def parse_number(text: str, delimiter: str = ",") -> Decimal:
    """Decimal points and commas, and grouped thousands where the grouping is certain."""
    bare = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", text.lstrip("'").replace("−", "-"))
    if grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", bare):
        if delimiter != "," or grouped[1] == ",":
            whole, decimal = re.sub("[.,]", "", bare), bare.rstrip("0").rstrip(".,")
            raise ValueError(f"{quoted(text)} could be {whole} or {decimal}. Write {whole} or {bare}0.")
    elif grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", bare):
        bare = bare.replace(grouped[1], "")
    if not re.fullmatch(r"[-+]?(\d{1,30}([.,]\d{0,30})?|[.,]\d{1,30})([eE][-+]?\d{1,2})?", bare):
        raise ValueError(f"expected a number, but found {quoted(text) if text else 'an empty cell'}")
    return Decimal(bare.replace(",", "."))
