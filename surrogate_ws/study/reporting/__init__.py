"""Pages and exported models, made from a folder's files."""
