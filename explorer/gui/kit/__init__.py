"""The parts that every room is built from: controls, charts, pictures and dialogs."""
