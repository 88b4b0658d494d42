"""The event log, and everything that is worked out from it alone."""
