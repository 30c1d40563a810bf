"""One reader a format. Each gives a `Soup`, and raises `InputError` with the cause but not the file's name."""
