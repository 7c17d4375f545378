"""What a model is: its definition, file reader, expressions and export."""
