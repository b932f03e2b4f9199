perigee_command_sources = files(
  'completion.c',
  'editor.c',
  'footprint.c',
  'main.c',
  'options.c',
  'profile.c',
  'profile_report.c',
  'repl.c',
  'runner.c',
)
