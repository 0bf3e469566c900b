// Shares numbered tasks among threads.

#ifndef QMLIR_CIRCUIT_PARALLEL_H
#define QMLIR_CIRCUIT_PARALLEL_H

#include <cstddef>
#include <functional>

namespace qmlir {

/// Calls `task(index, thread)` for each index below `count`.
void runInParallel(size_t count, unsigned numThreads,
                   const std::function<void(size_t, unsigned)> &task);

} // namespace qmlir

#endif // QMLIR_CIRCUIT_PARALLEL_H
