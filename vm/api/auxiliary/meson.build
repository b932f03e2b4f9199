core_sources += files(
  'arguments.c',
  'buffer.c',
  'errors.c',
  'function_name.c',
  'load.c',
  'metatables.c',
  'modules.c',
  'new_state.c',
  'references.c',
  'source_file.c',
  'traceback.c',
)
