if libffi_dep.found()
  ffi_sources = files(
    'attribute.c',
    'bytes.c',
    'call.c',
    'callback.c',
    'cdata.c',
    'convert.c',
    'declaration.c',
    'declarator.c',
    'expression.c',
    'index.c',
    'initializer.c',
    'interface.c',
    'lexer.c',
    'metatype.c',
    'module.c',
    'namespace.c',
    'operators.c',
    'passing.c',
    'place.c',
    'predefined.c',
    'record.c',
    'specifier.c',
    'state.c',
    'tagged.c',
    'thunk.c',
    'type.c',
  )
else
  ffi_sources = files('absent.c')
endif
