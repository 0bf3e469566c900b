// The tokens of one OpenQASM 2 file, with errors that point at them.

#ifndef QMLIR_LIB_TRANSLATE_QASM2LEXER_H
#define QMLIR_LIB_TRANSLATE_QASM2LEXER_H

#include "qmlir/Translate/Qasm2.h"

namespace qmlir::qasm2 {

/// The language has no global phase. Ours stands in a comment that begins so.
inline constexpr llvm::StringLiteral phaseComment = "// qmlir global phase: ";

bool isKeyword(llvm::StringRef word);
/// Whether a register, gate or parameter may be called `word`.
bool isValidName(llvm::StringRef word);

struct Token {
  enum Kind : uint8_t { End, Word, Integer, Real, String, Symbol, Invalid };

  Kind kind = End;
  llvm::StringRef text;
  unsigned line = 1;
  /// In bytes, from 1.
  unsigned column = 1;

  bool is(char symbol) const {
    return kind == Symbol && text.size() == 1 && text[0] == symbol;
  }
};

class Lexer {
public:
  Lexer(mlir::MLIRContext *context, SourceFile file);

  const Token &peek() const { return token; }
  Token next();

  /// Takes the next token if it is `symbol`.
  bool accept(char symbol);
  mlir::ParseResult expect(char symbol);
  mlir::ParseResult expect(llvm::StringRef symbol);
  /// Takes a word that may be declared.
  mlir::ParseResult expectNewName(Token &name);
  /// Takes a whole number. One past 2^64 - 1 comes back as that.
  mlir::ParseResult expectInteger(uint64_t &value);

  mlir::Location locate(const Token &at) const;
  mlir::InFlightDiagnostic error(const Token &at) const;
  /// Reports that the next token is not `what`.
  mlir::ParseResult expected(const llvm::Twine &what) const;

  llvm::StringRef getPath() const { return path; }
  /// The sum of the phase comments so far.
  double getPhase() const { return phase; }

private:
  void skipSpace();
  Token::Kind scan();

  mlir::StringAttr path;
  const char *cursor;
  const char *end;
  const char *lineStart;
  unsigned line = 1;
  Token token;
  Token previous;
  double phase = 0;
};

} // namespace qmlir::qasm2

#endif // QMLIR_LIB_TRANSLATE_QASM2LEXER_H
