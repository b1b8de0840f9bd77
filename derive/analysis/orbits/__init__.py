"""Beyond the linearisation: nullclines, first integrals, global stability and cycles."""
