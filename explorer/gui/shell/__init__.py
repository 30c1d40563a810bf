"""The main window and its menus, which put the other subpackages together."""
