"""A logged run in other programs' formats."""
