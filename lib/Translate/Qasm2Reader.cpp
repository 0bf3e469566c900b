// Reads OpenQASM 2 straight into the q dialect, one statement at a time. Where
// the specification is silent, it does as Qiskit does.

#include "Qasm2Expression.h"
#include "Qasm2Library.h"

#include "qmlir/Dialect/Ops.h"
#include "qmlir/Limits.h"

#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/Support/SaveAndRestore.h"

#include <deque>

using namespace mlir;

namespace qmlir::qasm2 {
namespace {

struct Register {
  StringRef name;
  Value value;
  uint64_t size;
  bool isQuantum;
  /// A qubit's reference or a bit's index, made at its first use.
  DenseMap<uint64_t, Value> elements;
};

struct Symbol {
  Register *reg = nullptr;
  /// A gate is standard or has a circuit.
  std::optional<GateKind> kind;
  q::CircuitOp circuit;
  unsigned numAngles = 0;
  unsigned numQubits = 0;
  /// One of Qiskit's extra gates, which a file may declare for itself.
  bool isWeak = false;
};

/// A register, one element of it, or a formal qubit.
struct Operand {
  Token token;
  Register *reg = nullptr;
  std::optional<uint64_t> index;
  Value formal;

  bool isWhole() const { return reg && !index; }
  bool overlaps(const Operand &other) const {
    return reg == other.reg && formal == other.formal &&
           (isWhole() || other.isWhole() || index == other.index);
  }
};

struct Condition {
  Register *bits;
  IntegerAttr value;
};

class Reader {
public:
  Reader(MLIRContext *context, IncludeOpener open)
      : open(open), builder(context),
        gates(builder, context->getLoadedDialect<q::QDialect>()) {}

  OwningOpRef<ModuleOp> read(SourceFile file);

private:
  ParseResult readFile(SourceFile file);
  ParseResult readHeader();
  ParseResult readStatement();
  ParseResult readInclude();
  ParseResult includeLibrary(const Token &at);
  ParseResult readRegister(bool isQuantum);
  ParseResult readDeclaration(bool hasBody);
  ParseResult readFormals(Block &body, Type type, char closer,
                          SmallVectorImpl<Attribute> &attrs);
  ParseResult readBody(Block &body, Token &closer);
  ParseResult readIf();
  ParseResult readOperation();
  ParseResult readGate();
  ParseResult readMeasure();
  ParseResult readReset();
  ParseResult readBarrier();
  ParseResult readAngles(Angles &angles);
  ParseResult readOperand(Operand &operand, bool isQuantum);
  ParseResult readOperands(SmallVectorImpl<Operand> &operands);
  ParseResult broadcastSize(ArrayRef<Operand> operands,
                            std::optional<uint64_t> &size);
  ParseResult reserve(const Token &at, uint64_t count);
  ParseResult declare(const Token &name, const Symbol &symbol);

  void addStandard(StringRef name, GateKind kind, bool isWeak) {
    symbols.try_emplace(name,
                        Symbol{nullptr, kind, nullptr, info(kind).numAngles,
                               info(kind).numQubits, isWeak});
  }
  /// The operand as it is, or its element `index` if it is a whole register.
  Value valueOf(const Operand &operand, std::optional<uint64_t> index = {});
  /// Runs `create` under the condition of the statement, if it has one.
  template <typename Create>
  void guarded(Location loc, Create create);
  DictionaryAttr nameAttr(StringRef name) {
    return builder.getDictionaryAttr(
        NamedAttribute(nameAttrName, builder.getStringAttr(name)));
  }
  q::CircuitOp createCircuit(Location loc, StringRef name, TypeRange inputs,
                             ArrayRef<Attribute> attrs);

  IncludeOpener open;
  OpBuilder builder;
  GateBuilder gates;
  Lexer *lexer = nullptr;
  OwningOpRef<ModuleOp> module;
  Region program;
  llvm::StringMap<Symbol> symbols;
  std::deque<Register> registers;
  /// The parameters and qubits of the gate being defined.
  llvm::StringMap<Value> formals;
  std::optional<Condition> condition;
  SmallVector<StringRef> openFiles;
  std::array<uint64_t, 2> numBits = {};
  uint64_t numExpanded = 0;
  double phase = 0;
  bool hasLibrary = false;
};

//===----------------------------------------------------------------------===//
// Files and declarations
//===----------------------------------------------------------------------===//

q::CircuitOp Reader::createCircuit(Location loc, StringRef name,
                                   TypeRange inputs,
                                   ArrayRef<Attribute> attrs) {
  OpBuilder top = OpBuilder::atBlockEnd(module->getBody());
  return q::CircuitOp::create(
      top, loc, name, top.getFunctionType(inputs, {}), nullptr,
      attrs.empty() ? nullptr : top.getArrayAttr(attrs), nullptr);
}

OwningOpRef<ModuleOp> Reader::read(SourceFile file) {
  Location loc = FileLineColLoc::get(builder.getContext(), file.path, 1, 1);
  module = ModuleOp::create(loc);
  (*module)->setAttr(versionAttrName, builder.getI64IntegerAttr(formatVersion));
  Block &body = program.emplaceBlock();
  builder.setInsertionPointToEnd(&body);
  addStandard("U", GateKind::U, /*isWeak=*/false);
  addStandard("CX", GateKind::CX, /*isWeak=*/false);
  if (readFile(file))
    return nullptr;

  if (phase != 0)
    gates.create(loc, GateKind::GPhase, {}, Angle(phase));
  q::ReturnOp::create(builder, loc, ValueRange());
  std::string name = "main";
  while (symbols.lookup(name).circuit)
    name += '_';
  SmallVector<Attribute> attrs;
  for (const Register &reg : registers)
    attrs.push_back(nameAttr(reg.name));
  q::CircuitOp entry = createCircuit(loc, name, body.getArgumentTypes(), attrs);
  entry->setAttr(entryAttrName, builder.getUnitAttr());
  entry.getBody().takeBody(program);
  return std::move(module);
}

ParseResult Reader::readFile(SourceFile file) {
  Lexer own(builder.getContext(), file);
  llvm::SaveAndRestore current(lexer, &own);
  if (openFiles.empty() && readHeader())
    return failure();
  openFiles.push_back(file.path);
  while (own.peek().kind != Token::End)
    if (readStatement())
      return failure();
  openFiles.pop_back();
  phase += own.getPhase();
  return success();
}

ParseResult Reader::readHeader() {
  if (lexer->peek().kind == Token::End)
    return lexer->error(Token()) << "this file holds no program";
  if (lexer->peek().text != "OPENQASM")
    return success();
  lexer->next();
  if (lexer->peek().kind != Token::Integer && lexer->peek().kind != Token::Real)
    return lexer->expected("a version");
  Token version = lexer->next();
  if (version.text != "2.0" && version.text != "2")
    return lexer->error(version) << "this is OpenQASM " << version.text
                                 << ", and only 2.0 can be read";
  return lexer->expect(';');
}

ParseResult Reader::readStatement() {
  const Token &token = lexer->peek();
  StringRef word = token.text;
  if (token.kind != Token::Word)
    return lexer->accept(';') ? ParseResult::success()
                              : lexer->expected("a statement");
  if (word == "qreg" || word == "creg")
    return readRegister(word == "qreg");
  if (word == "gate" || word == "opaque")
    return readDeclaration(word == "gate");
  if (word == "include")
    return readInclude();
  if (word == "if")
    return readIf();
  if (word == "barrier")
    return readBarrier();
  if (word == "OPENQASM")
    return lexer->error(token)
           << "the version comes once, as the first statement";
  return readOperation();
}

ParseResult Reader::includeLibrary(const Token &at) {
  if (std::exchange(hasLibrary, true))
    return success();
  for (GateKind kind : allGateKinds()) {
    StringRef name = info(kind).name;
    if (isInLibrary(kind) && symbols.contains(name))
      return lexer->error(at) << libraryFile << " declares '" << name
                              << "', which is already declared";
    if (info(kind).qasm2 != Qasm2Source::NoLibrary)
      addStandard(name, kind, !isInLibrary(kind));
  }
  // An idle of some length, which does nothing.
  symbols.try_emplace("u0", Symbol{nullptr, GateKind::Id, nullptr, 1, 1, true});
  return success();
}

ParseResult Reader::readInclude() {
  lexer->next();
  if (lexer->peek().kind != Token::String)
    return lexer->expected("a file name in quotes");
  Token token = lexer->next();
  StringRef name = token.text.drop_front().drop_back();
  if (lexer->expect(';'))
    return failure();
  if (name == libraryFile)
    return includeLibrary(token);
  SourceFile file;
  if (!open(name, lexer->getPath(), file))
    return lexer->error(token)
           << "cannot include '" << name << "': " << file.text;
  if (llvm::is_contained(openFiles, file.path))
    return lexer->error(token) << "'" << name << "' includes itself";
  if (openFiles.size() > limits().includes)
    return lexer->error(token)
           << "includes are nested more than " << limits().includes << " deep";
  // Files that each include the next twice would take for ever.
  return failure(reserve(token, file.text.size() / 8 + 1000) || readFile(file));
}

ParseResult Reader::declare(const Token &name, const Symbol &symbol) {
  auto [it, isNew] = symbols.try_emplace(name.text, symbol);
  if (!isNew && !it->second.isWeak)
    return lexer->error(name)
           << "'" << name.text << "' is already declared, as a "
           << (it->second.reg ? "register" : "gate");
  it->second = symbol;
  return success();
}

ParseResult Reader::readRegister(bool isQuantum) {
  lexer->next();
  Token name;
  uint64_t size = 0;
  if (lexer->expectNewName(name) || lexer->expect('['))
    return failure();
  Token sizeToken = lexer->peek();
  if (lexer->expectInteger(size) || lexer->expect(']') || lexer->expect(';'))
    return failure();
  if (size > limits().qubits - numBits[isQuantum])
    return lexer->error(sizeToken)
           << "register '" << name.text
           << "' takes the program past the limit of " << limits().qubits
           << (isQuantum ? " qubits" : " bits");
  numBits[isQuantum] += size;
  auto length = static_cast<int64_t>(size);
  Type type = builder.getType<q::RegType>(length);
  if (!isQuantum)
    type = MemRefType::get({length}, builder.getI1Type());
  Value value = program.front().addArgument(type, lexer->locate(name));
  registers.push_back(
      {name.text, value, size, isQuantum, DenseMap<uint64_t, Value>()});
  Symbol symbol;
  symbol.reg = &registers.back();
  return declare(name, symbol);
}

ParseResult Reader::readFormals(Block &body, Type type, char closer,
                                SmallVectorImpl<Attribute> &attrs) {
  do {
    if (lexer->peek().is(closer))
      break;
    Token name;
    if (lexer->expectNewName(name))
      return failure();
    Value formal = body.addArgument(type, lexer->locate(name));
    if (!formals.try_emplace(name.text, formal).second)
      return lexer->error(name) << "'" << name.text << "' is already declared";
    attrs.push_back(nameAttr(name.text));
  } while (lexer->accept(','));
  return success();
}

ParseResult Reader::readBody(Block &body, Token &closer) {
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToEnd(&body);
  if (lexer->expect('{'))
    return failure();
  while (!lexer->peek().is('}')) {
    const Token &token = lexer->peek();
    if (lexer->accept(';'))
      continue;
    if (token.kind != Token::Word)
      return lexer->expected("a gate or '}'");
    if (token.text != "barrier" && isKeyword(token.text))
      return lexer->error(token) << "a gate's body holds only gates and "
                                 << "barriers, not '" << token.text << "'";
    if (token.text == "barrier" ? readBarrier() : readGate())
      return failure();
  }
  closer = lexer->next();
  q::ReturnOp::create(builder, lexer->locate(closer), ValueRange());
  return success();
}

ParseResult Reader::readDeclaration(bool hasBody) {
  lexer->next();
  Token name;
  Region region;
  Block &body = region.emplaceBlock();
  SmallVector<Attribute> attrs;
  Symbol symbol;
  if (lexer->expectNewName(name) ||
      (lexer->accept('(') &&
       (readFormals(body, builder.getF64Type(), ')', attrs) ||
        lexer->expect(')'))))
    return failure();
  symbol.numAngles = attrs.size();
  if (readFormals(body, builder.getType<q::QubitType>(), hasBody ? '{' : ';',
                  attrs))
    return failure();
  symbol.numQubits = attrs.size() - symbol.numAngles;
  if (symbol.numQubits == 0)
    return lexer->error(name) << "gate '" << name.text << "' has no qubits";
  Token closer;
  if (hasBody ? readBody(body, closer) : lexer->expect(';'))
    return failure();
  formals.clear();

  if (hasBody)
    symbol.kind = recognizeDefinition(
        name.text,
        StringRef(name.text.end(), closer.text.end() - name.text.end()),
        [&](StringRef used) { return symbols.lookup(used).kind; });
  if (!symbol.kind) {
    symbol.circuit = createCircuit(lexer->locate(name), name.text,
                                   body.getArgumentTypes(), attrs);
    symbol.circuit.setPrivate();
    if (hasBody)
      symbol.circuit.getBody().takeBody(region);
  }
  return declare(name, symbol);
}

//===----------------------------------------------------------------------===//
// Operands
//===----------------------------------------------------------------------===//

ParseResult Reader::readOperand(Operand &operand, bool isQuantum) {
  StringRef wanted = isQuantum ? "quantum" : "classical";
  if (lexer->peek().kind != Token::Word)
    return lexer->expected("a " + wanted + " register");
  const Token &name = operand.token = lexer->next();
  if (!formals.empty()) {
    operand.formal = formals.lookup(name.text);
    if (!operand.formal || !isQubit(operand.formal.getType()))
      return lexer->error(name)
             << "'" << name.text << "' is not a qubit of this gate";
    if (lexer->peek().is('['))
      return lexer->error(lexer->peek()) << "a gate's own qubits take no index";
    return success();
  }
  auto it = symbols.find(name.text);
  if (it == symbols.end())
    return lexer->error(name)
           << "register '" << name.text << "' is not declared";
  operand.reg = it->second.reg;
  if (!operand.reg || operand.reg->isQuantum != isQuantum)
    return lexer->error(name)
           << "'" << name.text << "' is not a " << wanted << " register";
  if (!lexer->accept('['))
    return success();
  Token index = lexer->peek();
  if (lexer->expectInteger(operand.index.emplace()))
    return failure();
  if (uint64_t size = operand.reg->size; operand.index >= size)
    return lexer->error(index)
           << "index " << index.text << " is outside register '" << name.text
           << "', which has " << size << (isQuantum ? " qubit" : " bit")
           << (size == 1 ? "" : "s");
  return lexer->expect(']');
}

ParseResult Reader::readOperands(SmallVectorImpl<Operand> &operands) {
  do {
    if (lexer->peek().is(';'))
      break;
    if (readOperand(operands.emplace_back(), /*isQuantum=*/true))
      return failure();
  } while (lexer->accept(','));
  return lexer->expect(';');
}

ParseResult Reader::readAngles(Angles &angles) {
  if (!lexer->accept('('))
    return success();
  do {
    if (lexer->peek().is(')'))
      break;
    if (ExpressionReader(*lexer, builder, formals)
            .readSum(angles.emplace_back()))
      return failure();
  } while (lexer->accept(','));
  return lexer->expect(')');
}

/// The size that the whole registers among `operands` have in common.
ParseResult Reader::broadcastSize(ArrayRef<Operand> operands,
                                  std::optional<uint64_t> &size) {
  const Register *first = nullptr;
  for (const Operand &operand : operands) {
    if (!operand.isWhole())
      continue;
    first = first ? first : operand.reg;
    size = first->size;
    if (operand.reg->size != size)
      return lexer->error(operand.token)
             << "register '" << operand.reg->name << "' has size "
             << operand.reg->size << ", but '" << first->name << "' has size "
             << first->size;
  }
  return success();
}

ParseResult Reader::reserve(const Token &at, uint64_t count) {
  numExpanded += count;
  if (numExpanded <= limits().operations)
    return success();
  return lexer->error(at) << "this takes the program past the limit of "
                          << limits().operations << " operations";
}

Value Reader::valueOf(const Operand &operand, std::optional<uint64_t> index) {
  if (operand.formal)
    return operand.formal;
  Register &reg = *operand.reg;
  index = operand.index ? operand.index : index;
  if (!index)
    return reg.value;
  Value &element = reg.elements[*index];
  if (!element) {
    Location loc = lexer->locate(operand.token);
    IntegerAttr position = builder.getIndexAttr(static_cast<int64_t>(*index));
    if (reg.isQuantum)
      element = q::IndexOp::create(builder, loc, reg.value, position);
    else
      element = arith::ConstantOp::create(builder, loc, position);
  }
  return element;
}

//===----------------------------------------------------------------------===//
// Operations
//===----------------------------------------------------------------------===//

template <typename Create>
void Reader::guarded(Location loc, Create create) {
  if (!condition)
    return create();
  Value holds =
      q::BitsEqualOp::create(builder, loc, builder.getI1Type(),
                             condition->bits->value, condition->value);
  auto branch =
      scf::IfOp::create(builder, loc, holds, /*withElseRegion=*/false);
  OpBuilder::InsertionGuard guard(builder);
  builder.setInsertionPointToStart(branch.thenBlock());
  create();
}

ParseResult Reader::readIf() {
  lexer->next();
  Operand bits;
  if (lexer->expect('(') || readOperand(bits, /*isQuantum=*/false))
    return failure();
  if (!bits.isWhole())
    return lexer->error(bits.token)
           << "OpenQASM 2 can only compare a whole register, not one bit";
  if (lexer->expect("=="))
    return failure();
  // Converting digits takes quadratic time.
  constexpr size_t maxDigits = 100'000;
  APInt value;
  if (lexer->peek().kind != Token::Integer)
    return lexer->expected("a whole number");
  Token number = lexer->next();
  if (number.text.size() > maxDigits || number.text.getAsInteger(10, value))
    return lexer->error(number) << "this number is too large";
  if (lexer->expect(')'))
    return failure();
  const Token &token = lexer->peek();
  if (token.kind != Token::Word ||
      (isKeyword(token.text) && token.text != "measure" &&
       token.text != "reset"))
    return lexer->expected("a gate, 'measure' or 'reset'");
  unsigned width = std::max(64U, value.getActiveBits());
  llvm::SaveAndRestore conditional(
      condition, std::optional(Condition{
                     bits.reg, IntegerAttr::get(builder.getIntegerType(width),
                                                value.zextOrTrunc(width))}));
  return readOperation();
}

ParseResult Reader::readOperation() {
  StringRef word = lexer->peek().text;
  if (word == "measure")
    return readMeasure();
  return word == "reset" ? readReset() : readGate();
}

ParseResult Reader::readGate() {
  Token name = lexer->next();
  auto it = symbols.find(name.text);
  if (it == symbols.end()) {
    std::optional<GateKind> kind = gateNamed(name.text);
    bool needsLibrary = kind && info(*kind).qasm2 != Qasm2Source::NoLibrary;
    return lexer->error(name)
           << "gate '" << name.text << "' is not declared"
           << (needsLibrary ? "; add 'include \"qelib1.inc\";'" : "");
  }
  const Symbol &gate = it->second;
  if (gate.reg)
    return lexer->error(name)
           << "'" << name.text << "' is a register, not a gate";
  Angles angles;
  SmallVector<Operand, 3> operands;
  std::optional<uint64_t> size;
  if (readAngles(angles) || readOperands(operands))
    return failure();
  auto miscount = [&](StringRef what, size_t wanted, size_t given) {
    return lexer->error(name)
           << "gate '" << name.text << "' takes " << wanted << " " << what
           << (wanted == 1 ? "" : "s") << ", but is given " << given;
  };
  if (angles.size() != gate.numAngles)
    return miscount("parameter", gate.numAngles, angles.size());
  if (operands.size() != gate.numQubits)
    return miscount("qubit", gate.numQubits, operands.size());
  if (broadcastSize(operands, size))
    return failure();
  for (size_t i = 1; i < operands.size(); ++i)
    for (size_t j = 0; j < i; ++j)
      if (operands[i].overlaps(operands[j]))
        return lexer->error(operands[i].token)
               << "gate '" << name.text << "' is given the same qubit twice";

  Location loc = lexer->locate(name);
  SmallVector<Value> values;
  if (gate.kind) {
    for (const Operand &operand : operands)
      values.push_back(valueOf(operand));
    angles.truncate(info(*gate.kind).numAngles);
    guarded(loc, [&] { gates.create(loc, *gate.kind, values, angles); });
    return success();
  }
  // A call takes single qubits, so its broadcast is spelled out here.
  if (reserve(name, size.value_or(0)))
    return failure();
  for (const Angle &angle : angles)
    values.push_back(materialize(builder, loc, angle));
  for (uint64_t i = 0; i < size.value_or(1); ++i) {
    values.truncate(angles.size());
    for (const Operand &operand : operands)
      values.push_back(valueOf(operand, i));
    guarded(loc, [&] {
      q::CallOp::create(builder, loc, TypeRange(), name.text, values, nullptr,
                        nullptr);
    });
  }
  return success();
}

ParseResult Reader::readMeasure() {
  Token keyword = lexer->next();
  Operand qubits;
  Operand bits;
  std::optional<uint64_t> size;
  if (readOperand(qubits, /*isQuantum=*/true) || lexer->expect("->") ||
      readOperand(bits, /*isQuantum=*/false) || lexer->expect(';') ||
      broadcastSize({qubits, bits}, size))
    return failure();
  if (qubits.isWhole() != bits.isWhole())
    return lexer->error(bits.token)
           << "'measure' takes two registers, or a qubit and a bit";
  Location loc = lexer->locate(keyword);
  if (size && !condition) {
    q::MeasureAllOp::create(builder, loc, valueOf(qubits), valueOf(bits));
    return success();
  }
  // Each qubit has its own test, which an earlier result may switch off.
  if (reserve(keyword, size.value_or(0)))
    return failure();
  for (uint64_t i = 0; i < size.value_or(1); ++i) {
    Value qubit = valueOf(qubits, i);
    Value index = valueOf(bits, i);
    guarded(loc, [&] {
      Value bit = q::MeasureOp::create(builder, loc, qubit);
      memref::StoreOp::create(builder, loc, bit, bits.reg->value, index);
    });
  }
  return success();
}

ParseResult Reader::readReset() {
  Location loc = lexer->locate(lexer->next());
  Operand operand;
  if (readOperand(operand, /*isQuantum=*/true) || lexer->expect(';'))
    return failure();
  Value target = valueOf(operand);
  guarded(loc, [&] { q::ResetOp::create(builder, loc, target); });
  return success();
}

ParseResult Reader::readBarrier() {
  Token keyword = lexer->next();
  SmallVector<Operand> operands;
  if (readOperands(operands))
    return failure();
  // With no operands it spans every qubit in scope. One may be listed twice.
  llvm::SetVector<Value> targets;
  if (operands.empty() && !formals.empty()) {
    for (Value formal : builder.getBlock()->getArguments())
      if (isQubit(formal.getType()))
        targets.insert(formal);
  } else if (operands.empty()) {
    for (const Register &reg : registers)
      if (reg.isQuantum)
        targets.insert(reg.value);
  }
  for (const Operand &operand : operands)
    if (operand.isWhole())
      targets.insert(valueOf(operand));
  for (const Operand &operand : operands)
    if (!operand.reg || !targets.contains(operand.reg->value))
      targets.insert(valueOf(operand));
  if (!targets.empty())
    q::BarrierOp::create(builder, lexer->locate(keyword),
                         targets.getArrayRef());
  return success();
}

} // namespace
} // namespace qmlir::qasm2

OwningOpRef<ModuleOp> qmlir::readQasm(MLIRContext *context, SourceFile file,
                                      unsigned, IncludeOpener open) {
  context->loadDialect<q::QDialect, math::MathDialect, memref::MemRefDialect,
                       scf::SCFDialect>();
  return qasm2::Reader(context, open).read(file);
}
