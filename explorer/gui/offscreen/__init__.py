"""A window that nobody sees, in a process of its own. It takes the pictures of hand-outs and videos."""
