#include "Recorder.h"

#include "qmlir/Circuit/AngleText.h"

#include <stdexcept>

namespace qmlir::runtime {

void Recorder::write(std::string_view head, const Qubit *qubits, size_t count) {
  if (++numOperations > maxOperations)
    throw std::runtime_error("recording takes the program past the limit of " +
                             std::to_string(maxOperations) + " operations");
  body += head;
  for (size_t i = 0; i < count; ++i)
    body.append(i == 0 ? " %q" : ", %q").append(std::to_string(qubits[i]));
  body += '\n';
}

void Recorder::allocate(Qubit qubit) {
  if (qubit < numQubits)
    reset(qubit);
  numQubits = std::max(numQubits, qubit + 1);
}

void Recorder::apply(const Operation &gate) {
  std::string head = "q." + std::string(gate.name);
  for (unsigned i = 0; i < gate.numAngles; ++i)
    appendReal(head += i == 0 ? "(" : ", ", gate.angles[i]);
  write(gate.numAngles == 0 ? head : head + ")", gate.qubits.data(),
        gate.numControls + gate.numTargets);
}

bool Recorder::measure(Qubit qubit) {
  std::string number = std::to_string(numResults++);
  write("%r" + number + " = q.measure", &qubit, 1);
  body += "%i" + number + " = arith.constant " + number + " : index\n";
  body += "memref.store %r" + number + ", %m[%i" + number + "] : !bits\n";
  return outcome;
}

void Recorder::reset(Qubit qubit) { write("q.reset", &qubit, 1); }

void Recorder::barrier(const std::vector<Qubit> &qubits) {
  if (!qubits.empty())
    write("q.barrier", qubits.data(), qubits.size());
}

std::string Recorder::text() const {
  std::string text = "!qubits = !q.reg<" + std::to_string(numQubits) + ">\n";
  text += "!bits = memref<" + std::to_string(numResults) + "xi1>\n";
  text += "q.circuit @main(%q: !qubits {q.name = \"q\"}";
  if (numResults != 0)
    text += ", %m: !bits {q.name = \"m\"}";
  text += ") attributes {q.entry} {\n";
  for (Qubit qubit = 0; qubit < numQubits; ++qubit) {
    std::string number = std::to_string(qubit);
    text.append("%q").append(number).append(" = q.index %q[");
    text.append(number).append("] : !qubits\n");
  }
  return text + body + "q.return\n}\n";
}

} // namespace qmlir::runtime
