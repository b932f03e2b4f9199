perigeec_command_sources = files('bundle.c', 'main.c', 'options.c', 'output.c', 'sources.c')
