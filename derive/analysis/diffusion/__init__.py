"""Diffusion-driven instability."""
