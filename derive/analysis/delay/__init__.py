"""One discrete delay: the characteristic equation, and where its roots cross the imaginary axis."""
