// The whole q dialect, for the Python bindings and the reference.

include "QGates.td"
include "QOps.td"
