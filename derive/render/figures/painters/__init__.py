"""One function for each kind of figure, which draws it on given axes."""
