"""The parts that every tab and panel is built from: controls, charts, pictures and dialogs."""
