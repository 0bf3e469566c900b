// A back end that simulates nothing, and writes down the flat circuit that the
// classical part of a program produces.

#ifndef QMLIR_LIB_RUNTIME_RECORDER_H
#define QMLIR_LIB_RUNTIME_RECORDER_H

#include "qmlir/Runtime/Backend.h"

namespace qmlir::runtime {

class Recorder final : public Backend {
public:
  /// Every measurement gives `outcome`.
  Recorder(uint64_t shots, bool outcome, uint64_t maxOperations)
      : shots(shots), outcome(outcome), maxOperations(maxOperations) {}

  uint64_t end() override { return shots; }
  void allocate(Qubit qubit) override;
  void release(Qubit) override {}
  void apply(const Operation &gate) override;
  bool measure(Qubit qubit) override;
  void reset(Qubit qubit) override;
  void barrier(const std::vector<Qubit> &qubits) override;

  /// The q dialect, with a register `q` and the results in order in `m`.
  std::string text() const;

private:
  void write(std::string_view head, const Qubit *qubits, size_t count);

  uint64_t shots;
  bool outcome;
  uint64_t maxOperations;
  uint64_t numOperations = 0, numResults = 0;
  Qubit numQubits = 0;
  std::string body;
};

} // namespace qmlir::runtime

#endif // QMLIR_LIB_RUNTIME_RECORDER_H
