// A graph of functions, in the form that LLVM's search for cycles takes.

#ifndef QMLIR_DIALECT_CALLNODE_H
#define QMLIR_DIALECT_CALLNODE_H

#include "mlir/IR/Operation.h"
#include "llvm/ADT/GraphTraits.h"

namespace qmlir {

struct CallNode {
  mlir::Operation *function = nullptr;
  /// Callees or callers: the cycles are the same either way.
  llvm::SmallVector<CallNode *, 2> edges;
};

} // namespace qmlir

// NOLINTBEGIN(readability-identifier-naming): GraphTraits fixes the names.
template <>
struct llvm::GraphTraits<qmlir::CallNode *> {
  using NodeRef = qmlir::CallNode *;
  using ChildIteratorType = NodeRef *;
  static NodeRef getEntryNode(NodeRef node) { return node; }
  static NodeRef *child_begin(NodeRef node) { return node->edges.begin(); }
  static NodeRef *child_end(NodeRef node) { return node->edges.end(); }
};
// NOLINTEND(readability-identifier-naming)

#endif // QMLIR_DIALECT_CALLNODE_H
