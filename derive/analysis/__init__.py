"""The stages, in a folder for each chapter of the notes. `derive.pipeline` lists them in order.

Beside the folders: what a stage yields (`findings`), the parameters' `domain`, the way back to the original
parameters (`translator`, `unscaling`), and the checks of a user's own claim and names.
"""
