"""The files of other programs, SBML and XPP. A reader lists the contents; `assembly` makes the model."""
