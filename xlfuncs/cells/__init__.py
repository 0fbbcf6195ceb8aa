"""Cell values in and out, for ranges and files alike, and the registry of worksheet functions."""
