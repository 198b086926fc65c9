"""Fitting surrogates to folders and tables, and predicting with them."""
