"""What is wrong with a mesh as its file has it, and where."""
