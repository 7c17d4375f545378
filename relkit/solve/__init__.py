"""From a model to numbers and closed forms."""
