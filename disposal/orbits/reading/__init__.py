"""The one reader: cells under headings, from any source, become a checked table of satellites."""
