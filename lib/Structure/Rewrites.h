// The rewrites that the passes of this folder are made of. All work on the q
// dialect, return whether they changed anything, and leave dead classical
// operations behind.

#ifndef QMLIR_LIB_STRUCTURE_REWRITES_H
#define QMLIR_LIB_STRUCTURE_REWRITES_H

#include "Footprints.h"

namespace qmlir {

/// Cancels inverse pairs and merges rotations in a block and its `scf.if`s.
bool cancelActions(mlir::Block &block, Footprints &footprints);

/// Skips, at run time, the pairs that cancel if two indices are equal.
bool versionOnIndices(mlir::Block &block, Footprints &footprints);

struct LoopOptions {
  /// Whether constant angles may be summed at run time.
  bool makesRunTimeAngles = true;
  bool sumsFixedLoops = true;
  /// Whether any two one-qubit gates count as one.
  bool fuses = false;
};

/// May replace `loop`, but none of the loops inside it.
bool optimizeLoopBoundary(mlir::Operation *loop, Footprints &footprints,
                          LoopOptions options);

/// Moves what all arms of a branch share out of it.
bool hoistFromBranch(mlir::Operation *branch, Footprints &footprints);

bool foldRegionPhases(q::CircuitOp circuit, Footprints &footprints);

bool reuseMeasuredQubits(q::CircuitOp circuit, Footprints &footprints);

} // namespace qmlir

#endif // QMLIR_LIB_STRUCTURE_REWRITES_H
