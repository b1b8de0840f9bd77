"""How far a finding is known to hold. The wording follows from it."""

from typing import Literal

# Under its condition; or off a set of measure zero there; or just at the points that the record gives.
Scope = Literal["everywhere", "generic", "witness"]
