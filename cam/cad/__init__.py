"""CAD files in and out. A file's *proof* reads it back from its bytes, and compares it with what was wanted."""
