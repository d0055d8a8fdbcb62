"""The parts of the command that need bpy, and so are imported only when a file asks for them."""
