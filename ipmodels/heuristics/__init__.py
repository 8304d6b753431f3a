"""Steps that offer matchings, and have no part in a proof."""
