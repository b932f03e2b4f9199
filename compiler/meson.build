core_sources += files(
  'compiler.c',
  'constants.c',
  'emitter.c',
  'expression.c',
  'function.c',
  'lexer.c',
  'literal.c',
  'operator.c',
  'parse_expression.c',
  'parse_statement.c',
  'scope.c',
)
