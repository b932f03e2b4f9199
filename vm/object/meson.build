core_sources += files(
  'dictionary.c',
  'function.c',
  'number.c',
  'number_text.c',
  'proto.c',
  'raise.c',
  'shape.c',
  'string.c',
  'table.c',
  'table_walk.c',
  'thread.c',
  'value.c',
)
