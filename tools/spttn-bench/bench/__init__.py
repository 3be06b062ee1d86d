"""The parts of spttn-bench."""
