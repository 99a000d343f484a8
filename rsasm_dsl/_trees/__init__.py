"""Trees, nodes and the tree algebra, on values. Nothing here knows of rules."""
