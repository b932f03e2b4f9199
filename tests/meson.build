# Tests are found by name when the build is configured; discover.sh says which files count.
#
# The suite `release` holds what one build is enough for: luac 5.4 files, tests that build or install the project,
# and tests of that weight.

bash = find_program('bash')
luac = find_program('luac5.4', required: false)
run_lua = files('run_lua.sh')
source_root = meson.project_source_root()

test_environment = environment({
  'PERIGEE': perigee_command.full_path(),
  'PERIGEEC': perigeec_command.full_path(),
  'PERIGEE_BUILD': meson.project_build_root(),
  'PERIGEE_SOURCE': source_root,
  'CC': ' '.join(cc.cmd_array()),
  # A sanitizer's report must not pass for the status 1 of a Lua error, nor a refused allocation for a fault.
  'ASAN_OPTIONS': 'exitcode=86:allocator_may_return_null=1',
  'UBSAN_OPTIONS': 'exitcode=86:halt_on_error=1:print_stacktrace=1',
  'TSAN_OPTIONS': 'exitcode=86:halt_on_error=1',
})
test_needs = [perigee_command, perigeec_command]
if libffi_dep.found()
  ffi_test_library = shared_module('testlib', 'ffi/fixtures/testlib.c', dependencies: system_deps)
  test_environment.set('PERIGEE_FFI_TESTLIB', ffi_test_library.full_path())
  test_needs += ffi_test_library
endif
is_slow_build = get_option('stress') or get_option('b_sanitize') != 'none' or optimization == '0'
test_settings = {'env': test_environment, 'timeout': is_slow_build ? 180 : 45}

found = {'lua': [], 'shell': [], 'unit': [], 'support': [], 'api': [], 'fuzz': []}
release_only = []
foreach line : run_command(bash, files('discover.sh'), check: true).stdout().strip().split('\n')
  words = line.split(' ')
  too_heavy = words[1] != 'light' and get_option('stress')
  needs_absent_ffi = words[2].startswith('tests/ffi/') and not libffi_dep.found()
  if not too_heavy and not needs_absent_ffi
    found += {words[0]: found[words[0]] + words[2]}
  endif
  if words[1] == 'release'
    release_only += words[2]
  endif
endforeach

forms = {'source': [], 'bytecode': []}
if luac.found()
  forms += {'luac': ['release']}
endif
foreach form, suites : forms
  lua_settings = test_settings + {'suite': ['lua'] + suites, 'depends': test_needs}
  foreach path : found['lua']
    test(
      f'@path@ from @form@',
      bash,
      args: [run_lua, form, source_root / path],
      kwargs: lua_settings + (path in release_only ? {'suite': ['lua', 'release']} : {}),
    )
  endforeach
  test(
    f'tests/cases/rules51.lua under the 5.1 rules from @form@',
    bash,
    args: [run_lua, form, files('cases/rules51.lua'), 'rules51.5.1.out', '--rules=5.1'],
    kwargs: lua_settings,
  )
endforeach

foreach path : found['shell']
  is_integration = path.startswith('tests/integration/')
  test(
    path,
    bash,
    args: source_root / path,
    workdir: source_root / fs.parent(path),
    suite: is_integration or path in release_only ? ['shell', 'release'] : ['shell'],
    # The slowest tests start first, so that the run does not end waiting for one.
    priority: is_integration ? 1 : 0,
    depends: [test_needs, perigee_shared, drop_in],
    kwargs: test_settings + {'timeout': 600},
  )
endforeach

threads_dep = dependency('threads')

unit_support = []
foreach path : found['support']
  unit_support += files(source_root / path)
endforeach
unit_deps = [perigee_internal_dep, cmocka_dep, threads_dep]
if unit_support.length() > 0
  unit_deps += declare_dependency(link_with: static_library('unit_support', unit_support, dependencies: unit_deps))
endif

api_deps = [perigee_shared_dep, cmocka_dep, threads_dep]
api_support = static_library('api_support', 'api/support.c', include_directories: root_include, dependencies: api_deps)
api_deps += declare_dependency(link_with: api_support, include_directories: root_include, compile_args: defines)

# Functions of the library that a test wraps, to count their calls.
spies = {'tests/unit/profile_test.c': ['-Wl,--wrap=general_execute,--wrap=resolve_callable']}

foreach kind, deps : {'unit': unit_deps, 'api': api_deps}
  foreach path : found[kind]
    program = executable(kind + '_' + fs.stem(path), source_root / path, dependencies: deps, link_args: spies.get(path, []))
    test(path, program, workdir: source_root / fs.parent(path), suite: kind, kwargs: test_settings)
  endforeach
endforeach
