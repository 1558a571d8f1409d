"""File formats, one to a module. `table_of_formats` lists them."""
