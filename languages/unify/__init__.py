"""Terms and equations between them. Nothing here recurses on a term, so terms may be of any depth."""
