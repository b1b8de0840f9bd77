"""Sizes past which a way of shortening or proving is not tried. None of them makes a result wrong.

They count the terms of a polynomial, or the operations of an expression. A limit that belongs to one method
stands beside it, with its reason.
"""

PHRASE = 12  # taken in at a glance, so that no other form is sought; or worth expanding to reach
CLAUSE = 20  # the most on which the searches that are exponential in the terms are run
LINE = 30  # fills a line of print
PARAGRAPH = 60  # the most that anyone reads: a longer formula is not shown, solved or laid out
PAGE = 120  # may still cancel to something readable
WORKABLE = 3000  # past this, factoring alone takes seconds
MANY_PARAMETERS = 16  # with more, exceptional cases and trends run into the hundreds
