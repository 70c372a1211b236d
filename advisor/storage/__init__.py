"""What the product keeps on disk: databases, and output files that are written aside."""
