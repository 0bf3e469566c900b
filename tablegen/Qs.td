// The whole qs dialect, for the Python bindings and the reference.

include "QsGates.td"
include "QsOps.td"
