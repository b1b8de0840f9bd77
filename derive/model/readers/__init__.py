"""One module for each way of writing a model down. Each gives a declaration and nothing else."""
