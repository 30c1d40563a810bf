"""The command line. Commands import the model when they run, so that help answers at once."""
