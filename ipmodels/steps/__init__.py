"""What a step of a solve is, what it works on, and how it reports."""
