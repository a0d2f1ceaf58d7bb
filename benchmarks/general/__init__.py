"""The benchmark of `minimize` at real sizes."""
