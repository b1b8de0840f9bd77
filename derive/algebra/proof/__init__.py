"""Whether sign conditions can hold together: yes, no or unknown. `prover` tries the other modules in turn."""
