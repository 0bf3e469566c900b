// The real expressions of OpenQASM 2, read and written. Constants are computed
// as they are read; whatever involves a gate's parameter becomes `arith` and
// `math` operations.

#ifndef QMLIR_LIB_TRANSLATE_QASM2EXPRESSION_H
#define QMLIR_LIB_TRANSLATE_QASM2EXPRESSION_H

#include "Qasm2Lexer.h"

#include "qmlir/Dialect/Gates.h"

#include "llvm/ADT/StringMap.h"

namespace qmlir::qasm2 {

class ExpressionReader {
public:
  /// Operations go to `builder`. `formals` are those of the enclosing gate.
  ExpressionReader(Lexer &lexer, mlir::OpBuilder &builder,
                   const llvm::StringMap<mlir::Value> &formals)
      : lexer(lexer), builder(builder), formals(formals) {}

  mlir::ParseResult readSum(Angle &result);

private:
  mlir::ParseResult readProduct(Angle &result);
  mlir::ParseResult readUnary(Angle &result);
  mlir::ParseResult readPower(Angle &result);
  mlir::ParseResult readAtom(Angle &result);
  mlir::ParseResult readWord(Angle &result);
  mlir::ParseResult apply(const Token &symbol, llvm::ArrayRef<Angle> operands,
                          Angle &result);

  Lexer &lexer;
  mlir::OpBuilder &builder;
  const llvm::StringMap<mlir::Value> &formals;
  unsigned depth = 0;
};

class ExpressionWriter {
public:
  void name(mlir::Value parameter, std::string text) {
    expressions[parameter] = {std::move(text), Precedence::Atom};
  }

  /// Learns the result of `op`, if the language can express it.
  void visit(mlir::Operation *op);

  /// Returns false if `angle` is neither a constant nor a known expression.
  bool append(std::string &text, const Angle &angle);

  enum class Precedence : uint8_t { Sum, Product, Unary, Power, Atom };

private:
  struct Expression {
    std::string text;
    Precedence precedence;
  };

  /// The text of an operand, in brackets if it binds less tightly than `least`.
  std::optional<std::string> operand(const Angle &angle, Precedence least);

  llvm::DenseMap<mlir::Value, Expression> expressions;
};

} // namespace qmlir::qasm2

#endif // QMLIR_LIB_TRANSLATE_QASM2EXPRESSION_H
