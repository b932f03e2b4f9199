# One libFuzzer program for each NAME_fuzz.c. `ninja fuzzers` builds them all, and run.sh runs them.

fuzz_support = static_library('fuzz_support', 'support.c', dependencies: perigee_internal_dep)

fuzzers = []
foreach line : run_command(find_program('bash'), files('../discover.sh'), check: true).stdout().strip().split('\n')
  words = line.split(' ')
  if words[0] == 'fuzz' and (libffi_dep.found() or not fs.name(words[2]).startswith('ffi_'))
    fuzzers += executable(
      fs.stem(words[2]),
      fs.name(words[2]),
      c_args: '-fsanitize=fuzzer-no-link',
      link_args: '-fsanitize=fuzzer',
      link_with: fuzz_support,
      dependencies: perigee_internal_dep,
    )
  endif
endforeach
alias_target('fuzzers', fuzzers)
