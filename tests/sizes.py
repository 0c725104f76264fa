"""The one switch between the quick run and `--full`, which CI uses."""

# conftest.py sets this before any test module is imported.
is_full_run = False

# These drive a browser or real processes, or go through every route, and are too slow for the quick run.
# Naming a file runs it in either.
FULL_RUN_ONLY = (
    "tests/browser/test_berth.py",
    "tests/browser/test_bulk_carrier.py",
    "tests/browser/test_drawing.py",
    "tests/browser/test_ended_sign_in.py",
    "tests/browser/test_every_page.py",
    "tests/browser/test_fault_card.py",
    "tests/browser/test_ferry_set_up.py",
    "tests/browser/test_first_run.py",
    "tests/browser/test_importing.py",
    "tests/browser/test_item_tabs.py",
    "tests/browser/test_outbox.py",
    "tests/browser/test_replacement.py",
    "tests/browser/test_round.py",
    "tests/browser/test_survey.py",
    "tests/browser/test_today.py",
    "tests/durability/test_processes.py",
    "tests/durability/test_on_board.py::test_three_pictures",
    "tests/durability/test_restoring.py",
    "tests/rules/dangers/test_voyages.py",
    "tests/test_growth.py",
    "tests/web/test_every_form.py",
    "tests/web/test_every_route.py",
)


def sized(*, quick, full):
    """Return the value for this run, such as a number of seeds, kills, examples or pages."""
    return full if is_full_run else quick
