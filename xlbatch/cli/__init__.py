"""The command line, with a module for each command.

A command's module has `add_arguments(parser)`, which declares its arguments, and `run(args)`, which
does the work and returns the exit status. It imports heavy libraries only when it runs.
"""
