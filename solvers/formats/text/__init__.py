"""What the text formats share: decoding, names, tables, scanning and writing."""
