"""The one switch between the quick run and `--full`, which CI uses."""

# conftest.py sets this before any test module is imported.
is_full_run = False


def sized(*, quick, full):
    """Return the value for this run, such as a number of seeds, kills, examples or pages."""
    return full if is_full_run else quick
