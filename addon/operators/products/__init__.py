"""The operators that make something of a finished curve: a mesh, a file, a flight, or carved ground."""
