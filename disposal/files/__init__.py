"""Problem files, catalogues and results, in and out."""
