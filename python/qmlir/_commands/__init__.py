"""The subcommands of `qmlir`. Each module has `add_arguments` and `execute`."""
