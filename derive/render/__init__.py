"""Everything that a person or a program sees. Each renderer reads the same records."""
