"""CAD files in and out. Each file that is written is read back and compared with its part."""
