core_sources += files(
  'collector.c',
  'finalizer.c',
  'heap.c',
  'mark.c',
  'memory.c',
  'validate.c',
  'weak.c',
)
