"""The subcommands of `mebp`. Each imports its work late, so that `--help` answers at once."""
