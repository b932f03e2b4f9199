core_sources += files(
  'calls.c',
  'collect.c',
  'debug.c',
  'limits.c',
  'load.c',
  'profile.c',
  'stack.c',
  'state.c',
  'tables.c',
  'values.c',
)
