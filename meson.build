project(
  'perigee',
  'c',
  version: '0.1.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'b_ndebug=if-release', 'warning_level=3'],
)

cc = meson.get_compiler('c')
fs = import('fs')

# Flags

optimization = get_option('optimization')
add_project_arguments(
  '-D_POSIX_C_SOURCE=200809L',
  cc.get_supported_arguments(
    '-Wshadow',
    '-Wconversion',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-fno-semantic-interposition',
    '-fno-plt',
    '-fno-math-errno',
  ),
  language: 'c',
)

# Handlers chain by tail calls only where the compiler is sure to turn them into jumps.
tail_calls = optimization in ['2', '3', 's'] and get_option('b_sanitize') == 'none' and not get_option('b_coverage')
foreach flag : get_option('c_args')
  if flag.startswith('-fsanitize=') or flag in ['-O0', '-O1', '-Og', '--coverage', '-pg']
    tail_calls = false
  endif
endforeach

checks = get_option('checks').enabled() or (get_option('checks').auto() and get_option('debug'))
multiarch = run_command(cc.cmd_array(), '-print-multiarch', check: false).stdout().strip()

defines = []
foreach name, wanted : {
  'PERIGEE_TAIL_CALLS': tail_calls,
  'PERIGEE_CHECKS': checks,
  'PERIGEE_STRESS': get_option('stress'),
  'PERIGEE_NO_ABSENCE_FLAGS': not get_option('absence_flags'),
  'PERIGEE_NO_INLINE_CACHES': not get_option('inline_caches'),
  # A subproject's default for b_ndebug is ignored, which would leave assertions in a host's release build.
  'NDEBUG': meson.is_subproject() and not get_option('debug') and not checks,
}
  if wanted
    defines += '-D' + name
  endif
endforeach
if multiarch != ''
  defines += '-DPERIGEE_MULTIARCH="@0@"'.format(multiarch)
endif

root_include = include_directories('.')
public_include = include_directories('include/perigee')

system_deps = [cc.find_library('m', required: false), dependency('dl')]
libffi_dep = dependency('libffi', required: get_option('ffi'))
libedit_dep = dependency('libedit', required: get_option('libedit'))

# Libraries

core_sources = []
handler_sources = []
subdir('compiler')
subdir('vm')

perigee_shared = shared_library(
  'perigee',
  objects: api_objects,
  dependencies: [system_deps, libffi_dep],
  link_args: shared_link_args,
  link_depends: version_script,
  version: meson.project_version(),
  install: true,
)
perigee_static = static_library('perigee', sealed_objects, dependencies: [system_deps, libffi_dep], install: true)

perigee_headers_dep = declare_dependency(include_directories: public_include)
perigee_shared_dep = declare_dependency(link_with: perigee_shared, dependencies: perigee_headers_dep)
perigee_static_dep = declare_dependency(
  link_with: perigee_static,
  dependencies: [perigee_headers_dep, system_deps, libffi_dep],
)
# For unit tests and fuzzers, which call functions that the installed libraries hide.
perigee_internal_dep = declare_dependency(
  link_with: [ffi_objects, core_objects],
  include_directories: root_include,
  compile_args: defines,
  dependencies: [perigee_headers_dep, system_deps, libffi_dep],
)
meson.override_dependency('perigee', get_option('default_library') == 'static' ? perigee_static_dep : perigee_shared_dep)

install_headers(
  'include/perigee/lauxlib.h',
  'include/perigee/lua.h',
  'include/perigee/lua.hpp',
  'include/perigee/luaconf.h',
  'include/perigee/lualib.h',
  'include/perigee/perigee.h',
  subdir: 'perigee',
)
import('pkgconfig').generate(
  perigee_shared,
  name: 'Perigee',
  filebase: 'perigee',
  description: 'A virtual machine for Lua 5.4, compatible with its C API',
  subdirs: 'perigee',
)

# Commands

# Linked statically, so that it runs from any prefix. It exports the whole API, for C modules to call.
perigee_command = executable(
  'perigee',
  perigee_command_sources,
  c_args: [defines, libedit_dep.found() ? ['-DPERIGEE_HAVE_LIBEDIT'] : []],
  include_directories: [root_include, public_include],
  link_whole: perigee_static,
  dependencies: [system_deps, libffi_dep, libedit_dep.partial_dependency(compile_args: true, includes: true)],
  gnu_symbol_visibility: 'hidden',
  export_dynamic: true,
  link_args: version_link_args,
  link_depends: version_script,
  install: true,
)
perigeec_command = executable(
  'perigeec',
  perigeec_command_sources,
  c_args: defines,
  include_directories: root_include,
  dependencies: perigee_static_dep,
  install: true,
)
meson.override_find_program('perigee', perigee_command)
meson.override_find_program('perigeec', perigeec_command)
install_man('docs/man/perigee.1', 'docs/man/perigeec.1')

# Development

if not meson.is_subproject()
  subdir('bench')
endif

cmocka_dep = dependency('cmocka', required: get_option('tests').disable_auto_if(meson.is_subproject()))
if cmocka_dep.found()
  subdir('tests')
endif
if get_option('fuzzers')
  subdir('tests/fuzz')
endif

summary({
  'tail calls': tail_calls,
  'checks': checks,
  'ffi': libffi_dep.found(),
  'line editing': libedit_dep.found(),
  'tests': cmocka_dep.found(),
}, bool_yn: true)
