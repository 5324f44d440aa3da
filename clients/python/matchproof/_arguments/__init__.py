"""From the objects that Python users hold to the fields and arrays of a request."""
