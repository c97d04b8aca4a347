"""First-order terms and equations between them. Nothing here recurses, so terms may be of any depth."""
