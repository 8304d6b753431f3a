"""What both kinds of instance are made of: lists with ties, exact credits, and validation."""
