"""File formats, one to a module. `files` has the table of them."""
