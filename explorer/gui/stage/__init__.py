"""Where things are shown: the stage, the tabs and the messages."""
