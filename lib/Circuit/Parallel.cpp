#include "qmlir/Circuit/Parallel.h"

#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

namespace qmlir {

void runInParallel(size_t count, unsigned numThreads,
                   const std::function<void(size_t, unsigned)> &task) {
  std::atomic<size_t> next = 0;
  auto work = [&](unsigned thread) {
    for (size_t index = next++; index < count; index = next++)
      task(index, thread);
  };
  std::vector<std::thread> helpers;
  for (unsigned thread = 1; thread < numThreads; ++thread)
    helpers.emplace_back(work, thread);
  work(0);
  for (std::thread &helper : helpers)
    helper.join();
}

} // namespace qmlir
