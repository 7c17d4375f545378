"""Tables, plots and state diagrams for notebooks."""
