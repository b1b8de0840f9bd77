"""The records, arranged for the templates to put words round."""
