"""Parts lists and their materials, as DAS, DRAMA and spreadsheets hold them."""
