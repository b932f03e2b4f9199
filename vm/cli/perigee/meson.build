perigee_command_sources = files(
  'completion.c',
  'editor.c',
  'main.c',
  'options.c',
  'repl.c',
  'runner.c',
)
