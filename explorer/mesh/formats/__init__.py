"""One reader a format. Each gives a `Soup`, or an `InputError` that does not yet name the file."""
