"""Steps that offer bounds, each with its argument."""
