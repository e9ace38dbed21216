"""What users type and store: lists, expressions and weight files."""
