"""Each module here is a suite: a docstring whose first line says what it measures, and `run`."""
