"""What long work needs of the process: deadlines, and a quiet garbage collector."""
