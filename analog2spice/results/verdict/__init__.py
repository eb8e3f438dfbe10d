"""The verdict of `check` on a result beside another solution."""
