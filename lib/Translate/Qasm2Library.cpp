#include "Qasm2Library.h"

#include "llvm/ADT/Sequence.h"
#include "llvm/ADT/StringExtras.h"

using llvm::StringRef;

namespace qmlir::qasm2 {

static std::string qubitName(unsigned position) {
  return {static_cast<char>('a' + position)};
}

std::string phaseStatements(StringRef angle, StringRef qubit) {
  std::string half =
      ("U(0,0," + angle + ") " + qubit + "; U(pi,0,pi) " + qubit + ";").str();
  return half + " " + half;
}

/// Joins the texts of `items` with commas, in brackets if `bracketed`.
template <typename Range, typename Text>
static std::string list(const Range &items, Text textOf, bool bracketed) {
  std::string text;
  for (const auto &item : items)
    text.append(text.empty() ? "" : ",").append(textOf(item));
  return bracketed && !text.empty() ? "(" + text + ")" : text;
}

std::string definitionText(GateKind kind,
                           llvm::function_ref<std::string(GateKind)> nameOf) {
  const GateInfo &entry = info(kind);
  std::string text =
      list(
          entry.angleNames, [](std::string_view name) { return name; }, true) +
      " " + list(llvm::seq<unsigned>(entry.numQubits), qubitName, false) + " {";
  for (const Step &step : entry.definitions.front()) {
    text += ' ';
    if (step.kind == GateKind::GPhase) {
      text += phaseStatements(step.angles[0].text, qubitName(0));
      continue;
    }
    text += nameOf(step.kind);
    text += list(
        step.angles, [](const AngleForm &form) { return form.text; }, true);
    text += " " + list(step.operands, qubitName, false) + ";";
  }
  return text + " }";
}

std::optional<GateKind> recognizeDefinition(
    StringRef name, StringRef text,
    llvm::function_ref<std::optional<GateKind>(StringRef)> lookup) {
  // The writer appends _1, _2 and so on to a name that is taken.
  std::optional<GateKind> kind = gateNamed(name.split('_').first);
  if (!kind || info(*kind).definitions.empty())
    return std::nullopt;
  // Each statement starts with a name, after the brace or a semicolon.
  StringRef rest = text.split('{').second;
  bool areStandard = true;
  std::string expected = definitionText(*kind, [&](GateKind step) {
    StringRef used = rest.ltrim().take_until(
        [](char c) { return !llvm::isAlnum(c) && c != '_'; });
    rest = rest.split(';').second;
    areStandard &= lookup(used) == step;
    return used.str();
  });
  return areStandard && text == expected ? kind : std::nullopt;
}

} // namespace qmlir::qasm2
