"""Random instances, from the papers' families."""
