# What run.lua needs beside the commands. Only the target `bench-programs` builds them.

reference_dep = dependency('lua5.4', required: false)
luajit_dep = dependency('luajit', required: false)
libm_dep = cc.find_library('m', required: false)

# Reports name the compiler.
configure_file(output: 'compiler.txt', command: ['echo', cc.get_id(), cc.version()], capture: true)

# Perigee's ABI is Lua 5.4's, so one module serves both.
dispatch_native = shared_module(
  'dispatch_native',
  'dispatch/native.c',
  dependencies: [perigee_headers_dep, libm_dep],
  name_prefix: '',
  name_suffix: 'so',
  build_by_default: false,
)
bench_programs = [
  dispatch_native,
  executable('boundary_perigee', 'boundary/boundary.c', dependencies: perigee_shared_dep, build_by_default: false),
]

if reference_dep.found()
  bench_programs += executable(
    'boundary_reference',
    'boundary/boundary.c',
    dependencies: reference_dep.as_system(),
    build_by_default: false,
  )
endif

if luajit_dep.found()
  bench_programs += shared_module(
    'dispatch_native_luajit',
    'dispatch/native.c',
    dependencies: [luajit_dep.as_system().partial_dependency(compile_args: true, includes: true), libm_dep],
    name_prefix: '',
    name_suffix: 'so',
    build_by_default: false,
  )
endif

alias_target('bench-programs', bench_programs)
