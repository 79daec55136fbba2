"""Ready shapes, from a few dimensions."""
