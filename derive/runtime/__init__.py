"""The worker process, which keeps an analysis within its time limit."""
