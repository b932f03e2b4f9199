# Compiles every source of the library once. The libraries and the commands are all linked from these objects.

subdir('object')
subdir('heap')
subdir('exec')
subdir('api')
subdir('api/auxiliary')
subdir('lib')
# Code that most processes never run comes last and together, where the kernel need not map it.
subdir('bytecode')
subdir('ffi')
subdir('cli/perigee')
subdir('cli/perigeec')

# Link-time optimisation is off because the partial link below needs machine code, and handlers need their own flags.
object_args = defines + cc.get_supported_arguments('-fno-lto')
if get_option('fuzzers')
  object_args += '-fsanitize=fuzzer-no-link'
endif
object_settings = {
  'include_directories': [root_include, public_include],
  'gnu_symbol_visibility': 'hidden',
  'pic': true,
  # Meson's release means -O3; the library is written and measured for -O2.
  'override_options': get_option('buildtype') == 'release' and optimization == '3' ? ['optimization=2'] : [],
}

# A canary, a landing pad or a frame pointer would give every handler a prologue.
handler_args = cc.get_supported_arguments(
  '-fno-stack-protector',
  '-fcf-protection=none',
  '-foptimize-sibling-calls',
  '-fomit-frame-pointer',
)
handler_objects = static_library('handlers', handler_sources, c_args: object_args + handler_args, kwargs: object_settings)
core_objects = static_library(
  'core',
  core_sources,
  objects: handler_objects.extract_all_objects(recursive: false),
  c_args: object_args,
  kwargs: object_settings,
)
ffi_objects = static_library(
  'foreign',
  ffi_sources,
  c_args: object_args,
  dependencies: libffi_dep,
  kwargs: object_settings,
)
api_objects = [core_objects.extract_all_objects(recursive: true), ffi_objects.extract_all_objects(recursive: true)]

# An archive ignores visibility, so a host with its own `table_new` would clash with ours. Each part is therefore linked
# into one object whose hidden symbols are made local. The ffi stays apart: a host that does not use it needs no libffi.
objcopy = find_program('objcopy', 'llvm-objcopy')
sealed_objects = []
foreach name, archive : {'core': core_objects, 'ffi': ffi_objects}
  linked = custom_target(
    input: archive,
    output: name + '_linked.o',
    command: [cc.cmd_array(), '-r', '-nostdlib', '-o', '@OUTPUT@', '-Wl,--whole-archive', '@INPUT@'],
  )
  sealed_objects += custom_target(
    input: linked,
    output: 'perigee_' + name + '.o',
    command: [objcopy, '--localize-hidden', '@INPUT@', '@OUTPUT@'],
  )
endforeach

version_script = files('symbols.map')
version_link_args = ['-Wl,--version-script=' + meson.current_source_dir() / 'symbols.map']
shared_link_args = version_link_args + cc.get_supported_link_arguments('-Wl,-Bsymbolic-functions')

# The drop-in is built here and installed in a folder of its own, so that no search path finds it unasked.
drop_in = shared_library(
  'lua5.4',
  objects: api_objects,
  dependencies: [system_deps, libffi_dep],
  link_args: shared_link_args,
  link_depends: version_script,
  soversion: '0',
  install: true,
  install_dir: get_option('libdir') / 'perigee',
)
