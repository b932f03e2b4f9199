core_sources += files(
  'collector.c',
  'finalizer.c',
  'heap.c',
  'mark.c',
  'memory.c',
  'segment.c',
  'validate.c',
  'weak.c',
)
