"""Exit statuses. Of several outcomes the greatest counts."""

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
