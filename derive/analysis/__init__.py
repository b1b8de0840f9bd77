"""One module a stage. Each returns frozen records (see `records`) that hold the steps it took."""
