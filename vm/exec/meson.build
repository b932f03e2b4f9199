core_sources += files(
  'call.c',
  'coroutine.c',
  'error.c',
  'finalize.c',
  'general.c',
  'hook.c',
  'interpreter.c',
  'learn.c',
  'limits.c',
  'lower.c',
  'metamethod.c',
  'names.c',
)

handler_sources += files(
  'handlers/arithmetic.c',
  'handlers/basic.c',
  'handlers/builtin.c',
  'handlers/call.c',
  'handlers/construct.c',
  'handlers/control.c',
  'handlers/fused.c',
  'handlers/loop.c',
  'handlers/read.c',
  'handlers/store.c',
)
