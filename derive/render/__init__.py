"""Everything that a person or a program sees. Each renderer reads the same records.

The folders are the renderers. Beside them is what several share, chiefly the one wording of each result, and
the writing of the output folder (`writing`, `folder`).
"""
